"""The mixed-integer programs and LP bounds. Nothing else imports pulp or highspy.

`build` hands the model of a project over to the user.
"""

import typing as _typing
from importlib import import_module as _import_module

__all__ = ["Model", "build"]

if _typing.TYPE_CHECKING:
    from .public.model import Model, build
else:
    # Loaded on first use, since a solve imports this package and has no need of them.
    def __getattr__(name: str) -> object:
        if name in __all__:
            return getattr(_import_module(f"{__name__}.public.model"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*globals(), *__all__]
