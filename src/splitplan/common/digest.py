"""A digest of the package's source, which tells one version of the code from another."""

import hashlib
from functools import cache
from importlib.util import find_spec
from pathlib import Path

#: These install inside `splitplan`, but lie beside it in a checkout.
_TOP_LEVEL_FOLDERS = ("benchmarks", "cpmodels", "heuristics", "milp")


def source_files() -> dict[str, Path]:
    """Every Python file, by its path within the installed package."""
    roots = {"": Path(__file__).parents[1]}
    for name in _TOP_LEVEL_FOLDERS:
        spec = find_spec(f"splitplan.{name}")
        assert spec is not None and spec.origin is not None
        roots[name] = Path(spec.origin).parent
    return {
        (name / path.relative_to(root)).as_posix(): path
        for name, root in roots.items()
        for path in root.rglob("*.py")
    }


@cache
def source_digest() -> str:
    """Changes whenever a file is edited, added, moved or removed."""
    digest = hashlib.sha256()
    for name, path in sorted(source_files().items()):
        digest.update(name.encode() + hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()[:10]
