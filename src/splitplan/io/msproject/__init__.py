"""MS Project XML, in and out; and through MPXJ, the files of other planning programs."""
