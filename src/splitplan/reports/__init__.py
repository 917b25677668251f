"""A result as people read it: text, spreadsheets, charts and web pages."""
