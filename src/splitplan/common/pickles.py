"""Keeps pickles loading when the classes in them move, since a pickle names their modules."""

import sys
from collections.abc import Mapping


def alias_modules(old_to_new: Mapping[str, str]) -> None:
    """Let each old module name stand for an imported module that has its classes now."""
    for old, new in old_to_new.items():
        sys.modules[old] = sys.modules[new]
