"""MIP start files. Each solver has a format of its own, and some share an extension."""

from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

from splitplan.common.checks import choice
from splitplan.common.errors import InputError
from splitplan.common.files import replace_file

Values = Mapping[str, int]


def _miplib(values: Values) -> Iterator[str]:
    """Solvers work the objective out for themselves."""
    yield "=obj= 0"
    yield from (f"{name} {value}" for name, value in values.items())


def _gurobi(values: Values) -> Iterator[str]:
    yield "# MIP start"
    yield from (f"{name} {value}" for name, value in values.items())


def _cbc(values: Values) -> Iterator[str]:
    """CBC goes by the names, and takes only the lines that begin with a number."""
    yield "MIP start"
    yield from (f"{number} {name} {value}" for number, (name, value) in enumerate(values.items()))


def _cplex(values: Values) -> Iterator[str]:
    """The names have no character that XML would need escaped."""
    yield '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>'
    yield '<CPLEXSolutions version="1.2">'
    yield '<CPLEXSolution version="1.2">'
    yield '<header problemName="splitplan" solutionName="start"/>'
    yield "<variables>"
    yield from (f'<variable name="{name}" value="{value}"/>' for name, value in values.items())
    yield from ("</variables>", "</CPLEXSolution>", "</CPLEXSolutions>")


_FORMATS: dict[str, Callable[[Values], Iterator[str]]] = {
    "highs": _miplib,
    "scip": _miplib,
    "cbc": _cbc,
    "gurobi": _gurobi,
    "cplex": _cplex,
}
_BY_EXTENSION = {".sol": "highs", ".mst": "gurobi"}


def start_format(path: Path, solver: str | None = None) -> str:
    """The solver whose format a file gets: the one named, or else that of its extension."""
    if solver is not None:
        return choice(solver, "format of a MIP start", _FORMATS)
    if path.suffix.lower() not in _BY_EXTENSION:
        raise InputError(
            f'{path}: a MIP start is ".sol" for HiGHS and SCIP, or ".mst" for Gurobi. '
            'For any other file name the solver, as in write_start(path, "cbc") or --mip-start-for.'
        )
    return _BY_EXTENSION[path.suffix.lower()]


def write_start(values: Values, path: Path, solver: str | None = None) -> None:
    """Write the values of variables, by their names."""
    lines = _FORMATS[start_format(path, solver)](values)
    replace_file(path, "".join(f"{line}\n" for line in lines).encode())
