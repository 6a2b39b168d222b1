"""QICS's side of one row, in a process of its own: `python -m benchmarks.rival INSTANCE_AS_JSON`.

It gets its key-distribution cone with block pinching, real arithmetic where the instance is real,
and independent, sparse constraints. Only `solve` is timed, after its compiler has warmed up.
"""

import json
import sys
from typing import Any

import numpy as np
import qics
import scipy.linalg
from qics.vectorize import mat_to_vec

from benchmarks.instances import Instance
from benchmarks.measure import best_of
from numeric.solver.arrays import LN2, Array, inner


def model(instance: Instance, blocks: list[Array]) -> Any:
    """One cone for each diagonal block of the state."""
    operators, is_complex = instance.operators(), instance.seed is not None
    operators = np.where(abs(operators) < 1e-14, 0, operators)
    parts = []
    for block in blocks:
        columns = [mat_to_vec(x[np.ix_(block, block)]).ravel() for x in operators]
        parts.append(np.pad(np.array(columns), ((0, 0), (1, 0))))
    a = np.hstack(parts)
    triangle, order = scipy.linalg.qr(a.T, mode="r", pivoting=True)
    independent = np.sort(order[: (abs(triangle.diagonal()) > 1e-9).sum()])
    c = np.concatenate([np.eye(1, part.shape[1])[0] for part in parts])
    b = inner(operators, instance.state())
    cones = [qics.cones.QuantKeyDist(len(k), instance.d, iscomplex=is_complex) for k in blocks]
    return qics.Model(c=c[:, None], A=a[independent], b=b[independent, None], cones=cones)


def solve(instance: Instance, by_hand: bool = False) -> tuple[float, float]:
    """The time, and the entropy of a key round in bits.

    `by_hand` first splits the symmetric state by the difference of the two Z values, as an expert
    would. Our search finds that split itself, on its own time.
    """
    d = instance.d
    blocks = [np.arange(d) * d + (np.arange(d) + k) % d for k in range(d)]
    solvers = [
        qics.Solver(model(instance, blocks if by_hand else [np.arange(d * d)]), verbose=0)
        for _ in range(3)
    ]
    seconds, found = best_of(lambda: solvers.pop().solve(), len(solvers))
    return seconds, float(found["p_obj"]) / LN2


if __name__ == "__main__":
    task = Instance(*json.loads(sys.argv[1]))
    solve(Instance(3, task.seed))
    answer = dict(zip(("seconds", "entropy"), solve(task), strict=True))
    if task.seed is None:
        answer["by_hand"] = solve(task, by_hand=True)[0]
    print(json.dumps(answer))
