"""The package's source files, as they lie in the checkout."""

import shutil

from .shared import ROOT

#: Each source folder, and where it goes inside the installed package.
FOLDERS = {
    "src/splitplan": "",
    **{name: name for name in ("benchmarks", "cpmodels", "heuristics", "milp")},
}


def _module(inside, relative):
    parts = ["splitplan", inside, *relative.with_suffix("").parts]
    return ".".join(part for part in parts if part not in ("", "__init__"))


#: Each module's name and file.
SOURCES = {
    _module(inside, path.relative_to(ROOT / folder)): path
    for folder, inside in FOLDERS.items()
    for path in (ROOT / folder).rglob("*.py")
}


def copy_package(target):
    """Lay the source out under `target` as an install would, without any compiled code."""
    package, caches = target / "splitplan", shutil.ignore_patterns("__pycache__")
    for folder, inside in FOLDERS.items():
        shutil.copytree(ROOT / folder, package / inside, ignore=caches)
    return package
