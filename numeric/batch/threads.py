"""One BLAS thread to a process. At these sizes, more only cost time to start."""

import os

_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


def use_one_thread() -> None:
    """Call before numpy loads. A variable that the user has set stays."""
    for name in _VARIABLES:
        os.environ.setdefault(name, "1")
