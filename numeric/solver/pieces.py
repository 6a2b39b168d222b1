"""Cutting events along the blocks of the state, so that a large one costs as its blocks do."""

from collections.abc import Sequence

import numpy as np

from numeric.solver.arrays import Array, real_if_exactly
from numeric.solver.entropy import Events
from numeric.solver.pattern import Pattern

_NOISE = 1e-13


def cut(events: Events, pattern: Pattern) -> Events:
    """The events in pieces if all of them fall into pieces of one shape, and else as they are."""
    owners = np.empty(pattern.size, int)
    for k, block in enumerate(pattern.blocks):
        owners[block] = k
    factors, secrets, columns = [], [], []
    for k_all, j_all in zip(events.factors, events.secrets, strict=True):
        if (rows := _owners(k_all, owners)) is None or (of_j := _owners(j_all, rows)) is None:
            return events
        blocks = np.unique(rows)
        columns.append([pattern.blocks[b] for b in blocks])
        for b in blocks:
            factors.append(k_all[np.ix_(rows == b, pattern.blocks[b])])
            pairs = zip(j_all, of_j, strict=True)
            secrets.append([j[np.ix_(mine == b, rows == b)] for j, mine in pairs])
    if len({k.shape for k in factors}) > 1 or len(set(map(len, columns))) > 1:
        return events
    weights = events.weights.repeat(len(columns[0]))
    return Events(weights, np.array(factors), padded(secrets), np.array(columns))


def _owners(rows: Array, of_columns: Array) -> Array | None:
    """The one owner of each row's entries, −1 for a row of zeros, or None if a row has two."""
    sizes = abs(rows)
    held = sizes > _NOISE * sizes.max(-1, keepdims=True)
    found = np.where(held, of_columns, -1).max(-1)
    return None if (held & (of_columns != found[..., None])).any() else np.asarray(found)


def padded(events: Sequence[list[Array]]) -> Array:
    """Each event's J_s in one array."""
    rows = max(len(j) for secrets in events for j in secrets)
    result = np.zeros((len(events), max(map(len, events)), rows, events[0][0].shape[1]), complex)
    for e, secrets in enumerate(events):
        for s, j in enumerate(secrets):
            result[e, s, : len(j)] = j
    return real_if_exactly(result)
