"""Sphinx settings for the manual."""

import splitplan

project = "splitplan"
release = splitplan.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
exclude_patterns = ["_build"]
html_theme = "furo"
html_show_copyright = False

myst_heading_anchors = 3
# `Name` in a docstring becomes a link where the reference has that name.
default_role = "py:obj"
autodoc_default_options = {"members": True}
autodoc_member_order = "bysource"
# The docstrings say what is accepted. Annotations would show the stored types and internal paths.
autodoc_typehints = "none"
napoleon_use_ivar = True


def _skip_tuple_fields(app, what, name, member, skip, options):
    """The class's docstring explains these. Their own only says "Alias for field number 0"."""
    return True if (member.__doc__ or "").startswith("Alias for field") else None


def setup(app):
    app.connect("autodoc-skip-member", _skip_tuple_fields)
