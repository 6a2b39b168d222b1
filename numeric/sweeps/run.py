"""A sweep, from the spec to the folder."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import cast

from certify.cli.outputs import refuse_to_overwrite
from certify.errors import InputError
from certify.format.statement import ASYMPTOTIC
from certify.signing import PrivateKey
from certify.signing.keys import load_key
from numeric.batch.paths import check_output
from numeric.batch.pool import Cluster, as_executor, check_jobs, progress
from numeric.spec.load import Source, input_files, load_settings, load_spec
from numeric.spec.model import Spec
from numeric.spec.settings import Settings
from numeric.sweeps import grid, match
from numeric.sweeps.rows import SweepRow, row, write_csv
from numeric.sweeps.store import FOLDER, Store

Vary = Mapping[str, str | Iterable[object]]
TABLE, PLOT = "sweep.csv", "sweep"
_SUMMARIES = (TABLE, f"{PLOT}.svg", f"{PLOT}.png")


@dataclass(frozen=True)
class Plan:
    """A checked call. Thousands of specs take a minute to load, so each waits for its turn."""

    source: Source
    keys: Mapping[str, object]
    points: list[grid.Point]
    folder: Path
    title: str
    encoding: str | None
    _loaded: dict[int, Spec | InputError] = field(default_factory=dict)

    def spec(self, index: int) -> Spec | InputError:
        """A point's spec, or the reason why it has none."""
        if index not in self._loaded:
            keys = {**self.keys, **self.points[index]}
            try:
                self._loaded[index] = load_spec(self.source, keys, encoding=self.encoding)
            except InputError as error:
                self._loaded[index] = error
        return self._loaded[index]

    @property
    def specs(self) -> list[Spec]:
        """Those that have been loaded."""
        return [spec for spec in self._loaded.values() if isinstance(spec, Spec)]

    @cached_property
    def settings(self) -> Settings:
        """Those of the first usable point. Raises the first point's error if there is none."""
        usable = (k for k in range(len(self.points)) if isinstance(self.spec(k), Spec))
        if (first := next(usable, None)) is None:
            raise cast(InputError, self.spec(0))
        return load_settings(self.source, {**self.keys, **self.points[first]})

    def clock_rate(self, point: grid.Point) -> Fraction | None:
        return cast(Fraction | None, point.get("clock_rate", self.settings.optional("clock_rate")))


def sweep(
    spec: Source,
    /,
    vary: Vary,
    output: str | os.PathLike[str],
    *,
    key: str | os.PathLike[str] | None = None,
    executor: Executor | Cluster | None = None,
    jobs: int | None = None,
    encoding: str | None = None,
    **keys: object,
) -> list[SweepRow]:
    """Certify each combination of the values in `vary`, and write the folder `output`.

    `spec`, `key`, `encoding` and `keys` are as for `prove`. A value of `vary` is a sequence, or
    text such as "1e5:1e14:log:19". Searches run on `executor`, which may be a Dask client, or else
    on `jobs` processes; this process verifies and signs. Raises InputError if no point can be
    used. Any other fault is a row.
    """
    if executor is not None and jobs is not None:
        raise InputError("give an executor or a number of jobs, not both")
    check_jobs(jobs)
    pool = None if executor is None else as_executor(executor)
    planned = plan(spec, grid.points(vary), keys, Path(output), encoding)
    return carry_out(planned, None if key is None else load_key(Path(key)), pool, jobs)


def plan(
    source: Source,
    points: list[grid.Point],
    keys: Mapping[str, object],
    folder: Path,
    encoding: str | None = None,
) -> Plan:
    """Check the call. Nothing is written."""
    given = {grid.spelled(name) for name, value in keys.items() if value is not None}
    for name in (name for name in points[0] if name in given):
        raise InputError(f"{name} is both varied and given one value")
    named = os.fspath(source) if isinstance(source, str | os.PathLike) else ""
    inputs = input_files(source, keys, *points)
    for output in (folder / name for name in (*_SUMMARIES, f"{FOLDER}/any.json")):
        refuse_to_overwrite(output, inputs)
        check_output(output)
    planned = Plan(source, keys, points, folder, Path(named).name, encoding)
    planned.clock_rate(points[0])  # raises if no point can be used
    return planned


def carry_out(
    planned: Plan,
    key: PrivateKey | None,
    executor: Executor | None,
    jobs: int | None,
    report: Callable[[SweepRow], None] | None = None,
) -> list[SweepRow]:
    """`report` gets the rows in order, each as soon as it and those before it are known."""
    # A run that is cut short must not leave an earlier run's table to pass for its own.
    for name in _SUMMARIES:
        (planned.folder / name).unlink(missing_ok=True)
    store, rows = Store(planned.folder, key), list[SweepRow]()
    waiting: deque[list[str]] = deque()  # the certificates that each unfinished row needs

    def finish_rows() -> None:
        while waiting and all(name in store.outcomes for name in waiting[0]):
            point, spec = planned.points[len(rows)], planned.spec(len(rows))
            found = [store.outcomes[name] for name in waiting.popleft()]
            made = row(point, spec) if isinstance(spec, InputError) else row(point, *found)
            rows.append(replace(made, clock_rate=planned.clock_rate(point)))
            bar.update()
            if report:
                with bar.external_write_mode():
                    report(rows[-1])

    def wanted() -> Iterator[tuple[str, Spec, str]]:
        for index, point in enumerate(planned.points):
            spec = planned.spec(index)
            title = "_".join(f"{name}={grid.text(value)}" for name, value in point.items())
            pairs = [(spec, title)] if isinstance(spec, Spec) else []
            pairs += [(_limit(each), ASYMPTOTIC) for each, _ in pairs if each.observed is None]
            needed = [(match.identity(each), each, text) for each, text in pairs]
            waiting.append([name for name, _, _ in needed])
            yield from needed
            finish_rows()

    searches = store.fill(wanted(), executor, jobs)
    with progress(len(planned.points), "sweep") as bar, closing(searches):
        for _ in searches:
            finish_rows()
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
