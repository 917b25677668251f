"""What every package may use: errors, size limits, checks of values, files and the compiler."""
