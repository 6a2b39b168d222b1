"""A sweep, from the spec to the folder."""

import os
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from certify.cli.outputs import refuse_to_overwrite
from certify.errors import InputError
from certify.format.statement import ASYMPTOTIC
from certify.signing.keys import load_key
from numeric.batch.paths import check_output
from numeric.batch.pool import check_jobs
from numeric.spec.load import Source, load_spec
from numeric.spec.model import Spec
from numeric.sweeps import grid
from numeric.sweeps.rows import SweepRow, row, write_csv
from numeric.sweeps.store import FOLDER, Store

Vary = Mapping[str, str | Iterable[object]]
TABLE, PLOT = "sweep.csv", "sweep"
_SUMMARIES = (TABLE, f"{PLOT}.svg", f"{PLOT}.png")


@dataclass(frozen=True)
class Plan:
    """Each point with its spec, or with the reason why it has none."""

    points: list[tuple[grid.Point, Spec | InputError]]
    folder: Path
    title: str

    @property
    def specs(self) -> list[Spec]:
        return [spec for _, spec in self.points if isinstance(spec, Spec)]


def sweep(
    spec: Source,
    /,
    vary: Vary,
    output: str | os.PathLike[str],
    *,
    key: str | os.PathLike[str] | None = None,
    executor: Executor | None = None,
    jobs: int | None = None,
    **keys: object,
) -> list[SweepRow]:
    """Certify each combination of the values in `vary`, and write the folder `output`.

    `spec`, `key` and `keys` are as for `prove`. A value of `vary` is a sequence, or text such as
    "1e5:1e14:log:19". Searches run on `executor`, or else on `jobs` processes; this process
    verifies and signs. Raises InputError if no point can be used. Any other fault is a row.
    """
    if executor is not None and jobs is not None:
        raise InputError("give an executor or a number of jobs, not both")
    check_jobs(jobs)
    planned = plan(spec, vary, keys, Path(output))
    return carry_out(planned, None if key is None else load_key(Path(key)), executor, jobs)


def plan(source: Source, vary: Vary, keys: Mapping[str, object], folder: Path) -> Plan:
    """Check the call. Nothing is written."""
    points = grid.points(vary)
    for name in (name for name in vary if keys.get(name) is not None):
        raise InputError(f"{name} is both varied and given one value")
    named = os.fspath(source) if isinstance(source, str | os.PathLike) else ""
    for name in (*_SUMMARIES, f"{FOLDER}/any.json"):
        refuse_to_overwrite(folder / name, [Path(named)] if named else [])
        check_output(folder / name)
    loaded = [(point, _load(source, {**keys, **point})) for point in points]
    planned = Plan(loaded, folder, Path(named).name)
    if isinstance(first := loaded[0][1], InputError) and not planned.specs:
        raise first
    return planned


def _load(source: Source, keys: Mapping[str, object]) -> Spec | InputError:
    try:
        return load_spec(source, keys)
    except InputError as error:
        return error


def carry_out(
    planned: Plan, key: Ed25519PrivateKey | None, executor: Executor | None, jobs: int | None
) -> list[SweepRow]:
    # A run that is cut short must not leave an earlier run's table to pass for its own.
    for name in _SUMMARIES:
        (planned.folder / name).unlink(missing_ok=True)
    store, names = Store(planned.folder, key), {}
    for index, (point, spec) in enumerate(planned.points):
        if isinstance(spec, Spec):
            title = "_".join(f"{name}={grid.text(value)}" for name, value in point.items())
            names[index] = store.want(spec, title), store.want(_limit(spec), ASYMPTOTIC)
    store.fill(executor, jobs)
    rows = [
        row(point, spec, None)
        if isinstance(spec, InputError)
        else row(point, *(store.outcomes[name] for name in names[index]))
        for index, (point, spec) in enumerate(planned.points)
    ]
    write_csv(planned.folder / TABLE, rows)
    from numeric.sweeps.plot import draw  # matplotlib takes a second to import

    draw(rows, planned.title, planned.folder / PLOT)
    return rows


def _limit(spec: Spec) -> Spec:
    """The endless run of this protocol and channel. A cap on the leak gives way to Shannon's limit.

    Whatever an asymptotic claim does not use is set alike, so that points share one certificate.
    """
    if spec.rounds is None:
        return spec
    unused = Fraction(1, 2)
    return Spec(
        spec.protocol,
        spec.honest,
        spec.open,
        rounds=None,
        bound=ASYMPTOTIC,
        method="direct",
        monitor="all",
        ec_efficiency=spec.ec_efficiency if spec.leak_bits is None else Fraction(1),
        leak_bits=None,
        test="none",
        secrecy=unused,
        correctness=unused,
        abort_probability=unused,
    )
