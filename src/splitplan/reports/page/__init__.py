"""The web page of a result: one file that needs no other, and has no script."""
