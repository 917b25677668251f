"""The exact engines that need no solver library: `tree` and `delay`."""
