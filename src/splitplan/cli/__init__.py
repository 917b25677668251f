"""The `splitplan` command."""
