"""`cpsat`: one CP-SAT model of the whole project, hinted with the best schedule so far."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from splitplan.arrays.model_input import ModelInput
from splitplan.common.files import check_writable
from splitplan.engine.context import EngineContext
from splitplan.engine.exact_models import SizeLimit, check_size, windows_for

from .backend import solve
from .encodings.selection import build, choose_encoding, model_size

#: In variables and constraints.
_SIZE_LIMIT = SizeLimit(per_second=15_000, most=1_500_000)


def run(context: EngineContext) -> None:
    best = context.best
    if best.settled or (windows := windows_for(context, best)) is None:
        return
    context.stop.check()
    encoding = choose_encoding(context.instance, windows, context.options["encoding"])
    context.notes.stats["encoding"] = encoding
    check_size(context, model_size(context.instance, windows, encoding), _SIZE_LIMIT)
    data = ModelInput(context.instance, windows, best.bound, best.solution)
    model = build(encoding, data, context.stop)
    with _log_to(context.options["log"]) as log:
        parameters = _parameters(context, encoding)
        solve(model, context.stop, context.offer, context.raise_bound, log, **parameters)


def _parameters(context: EngineContext, encoding: str) -> dict[str, Any]:
    parameters: dict[str, Any] = {"num_workers": context.workers, "random_seed": context.seed}
    if encoding == "periods" and context.workers == 1:
        parameters["linearization_level"] = 2
    elif encoding == "periods" and context.workers < 8:
        # By default CP-SAT has a single full search then. Some proofs need the whole linear
        # relaxation, and others come ten times sooner without any.
        parameters |= {"subsolvers": ["no_lp", "max_lp"], "num_full_subsolvers": 2}
    return parameters


@contextmanager
def _log_to(path: str | None) -> Iterator[Callable[[str], None] | None]:
    if path is None:
        yield None
        return
    check_writable(Path(path))
    with open(path, "w", encoding="utf-8") as file:
        yield lambda line: print(line, file=file, flush=True)
