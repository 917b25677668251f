"""The engine contract: what an engine gets, how it reports, and the registry that names it."""
