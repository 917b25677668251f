"""Checks a schedule against the user's project. It shares no code with the engines."""
