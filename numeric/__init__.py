"""The search for certificates. Nothing here is trusted: `certify` checks all that it finds."""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["Certificate", "NoKey", "SweepRow", "prove", "sweep"]

_HOMES = {
    "Certificate": "api",
    "NoKey": "errors",
    "SweepRow": "sweeps.rows",
    "prove": "api",
    "sweep": "sweeps.run",
}

if TYPE_CHECKING:
    from numeric.api import Certificate, prove
    from numeric.errors import NoKey
    from numeric.sweeps.rows import SweepRow
    from numeric.sweeps.run import sweep
else:
    # Loaded on first use, since the command line imports this package for its help alone.
    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
