"""Task lists and team lists, as people keep them in CSV files and workbooks."""
