"""The engines that need no solver library: priority rules, search and branch-and-bound."""
