"""The program as users get it, to add to, solve and export."""
