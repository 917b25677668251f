"""solve(): checks the arguments, runs the engines against the clock and builds the result."""
