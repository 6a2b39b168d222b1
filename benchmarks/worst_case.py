"""The costliest certificates that we can find: `python -m benchmarks.worst_case [NAME ...]`.

Each goes through `certify report` under a 2 GB cap. The exit status is 1 if one dies, prints a
traceback or takes longer than the manual states. Few of the claims are true: only the cost counts.
"""

import argparse
import json
import os
import random
import resource
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from itertools import product
from pathlib import Path
from typing import Any

from benchmarks.measure import CERTIFY, table
from benchmarks.worst_optics import OPTICAL
from certify import limits

Json = Any
MOST_BYTES, MOST_SECONDS = 2 * 10**9, 120


def matrix(size: int, entry: Callable[[int, int], object]) -> list[list[str]]:
    return [[str(entry(i, j)) for j in range(size)] for i in range(size)]


def identity(size: int) -> list[list[str]]:
    return matrix(size, lambda i, j: int(i == j))


def dense(size: int, scale: str = "e-6") -> list[list[str]]:
    """A complex state with no zero entry."""

    def entry(i: int, j: int) -> str:
        draw = random.Random(min(i, j) * size + max(i, j)).randrange
        sign = "+" if i < j else "-"
        return f"1/{size}" if i == j else f"{draw(1, 99)}{scale}{sign}{draw(1, 99)}{scale}*i"

    return matrix(size, entry)


def digits(count: int, *seed: int) -> int:
    return random.Random(str(seed)).randrange(10 ** (count - 1), 10**count)


def side(operators: list[Json], weight: str = "1e-9", groups: int = 1) -> list[Json]:
    """Kets or matrices that take turns at the announcements, and a remainder."""
    kind = "ket" if isinstance(operators[0][0], str) else "matrix"
    outcomes = [{kind: x, "weight": weight} for x in operators] + [{"remainder": True}]
    return [o | {"announce": str(k % groups), "value": str(k)} for k, o in enumerate(outcomes)]


def kets(count: int, size: int, length: int = 2, unit: str = "i") -> list[list[str]]:
    return [
        [f"{digits(length, k, j)}+{digits(length, j, k, 0)}*{unit}" for j in range(size)]
        for k in range(count)
    ]


def basis(size: int) -> list[Json]:
    return side(identity(size)[1:], "1")


def asymptotic(alice: list[Json], bob: list[Json], size: int, **changes: Json) -> Json:
    """Full statistics by a coin. The witness passes the operator inequality and the lower end."""
    names = ([f"{o['announce']}={o['value']}" for o in outcomes] for outcomes in (alice, bob))
    protocol = {"kind": "entanglement-based", "alice": alice, "bob": bob, "key": [["0", "0"]]}
    claim = {
        "rounds": "asymptotic",
        "bound": {"kind": "asymptotic", "labels": "tests"},
        "protocol": protocol | {"test_probability": "1/2", "statistics": "full"},
        "honest": {"kind": "ket", "ket": identity(size)[0], "white_noise": "1"},
        "ec_efficiency": "1",
        "entropy_lower": "-2",
        "entropy_upper": "9",
    }
    scores = {f"{a}/{b}": "-1" for a, b in product(*names)}
    statement = {"claim": claim, "witness": {"tradeoff": scores, "state": identity(size)}}
    return changed(statement | {"format": "qkd-certify/1"}, **changes)


def changed(statement: Json, **changes: Json) -> Json:
    """Each field goes to the witness, the protocol or the claim, whichever has it first."""
    claim = statement["claim"]
    for name, value in changes.items():
        places = (statement["witness"], claim["protocol"], claim)
        next(place for place in places if name in place)[name] = value
    return statement


def finite(statement: Json, eat: bool = False, score: str = "-1", rows: int = 1) -> Json:
    """The same protocol and state, with a finite bound and a linear test."""
    old, witness = statement["claim"], statement["witness"]
    labels = [*witness["tradeoff"], "key"]
    weights = dict.fromkeys(labels, "1")
    bound = {"kind": "eat-renyi", "test_probability": "1/2"}
    claim = {name: old[name] for name in ("protocol", "honest")} | {
        "bound": bound if eat else {"kind": "weighted-renyi", "alpha": "1.5"},
        "acceptance": {
            "kind": "linear",
            "inequalities": [{"weights": weights | {"key": "0"}, "at_least": "1"}] * rows,
        },
    }
    claim |= dict.fromkeys(("rounds", "leak_bits", "key_length"), "9")
    claim |= dict.fromkeys(("secrecy", "correctness"), "1e-9")
    hints: Json = {"multipliers": ["1"] * rows, "chernoff": ["1"] * rows}
    hints |= {"beta": "1.5", "delta": "0.9"} if eat else {}
    scores = dict.fromkeys(labels[:-1] if eat else labels, score)
    return statement | {"claim": claim, "witness": witness | hints | {"tradeoff": scores}}


def qubits(**changes: Json) -> Json:
    return asymptotic(basis(2), basis(2), 4, **changes)


def repeated(text: str) -> Json:
    """As much of one number as a file holds."""
    size = min(limits.JOINT_DIMENSION, int((limits.FILE_BYTES / (len(text) + 4)) ** 0.5))
    return qubits(state=matrix(size, lambda i, j: text))


def state(rows: list[list[str]]) -> Json:
    """Whole numbers, over their trace."""
    trace = sum(int(row[k]) for k, row in enumerate(rows))
    return {"kind": "matrix", "matrix": [[f"{x}/{trace}" for x in row] for row in rows]}


def gram(size: int, length: int, rank: int) -> list[list[str]]:
    """A positive semidefinite matrix whose minors grow."""
    rows = [[digits(length, i, k) for k in range(rank)] for i in range(size)]
    return matrix(size, lambda i, j: sum(x * y for x, y in zip(rows[i], rows[j], strict=True)))


def many_weights(rows: int, length: int, denominators: int) -> Json:
    statement = finite(asymptotic(side(kets(62, 1)), side(kets(63, 1)), 1), rows=rows)
    for row in statement["claim"]["acceptance"]["inequalities"]:
        for k, label in enumerate(row["weights"]):
            row["weights"][label] = f"1/{digits(length, k % denominators)}"
    multipliers = [f"1/{digits(length, k % denominators)}" for k in range(rows)]
    return changed(statement, multipliers=multipliers)


def many_events() -> Json:
    outcomes = side([identity(3)] * 61, groups=31)
    key = [[str(a), str(b)] for a, b in product(range(31), repeat=2)]
    return asymptotic(outcomes, outcomes, 9, key=key, state=dense(9))


def many_secrets(count: int, size: int) -> Json:
    outcomes = side([identity(size)] * (count - 1))
    statement = asymptotic(outcomes, outcomes, size**2, state=dense(size**2))
    return finite(statement, eat=True, score="1e400")


def source(size: int) -> Json:
    signals = side(kets(2, size), "1/2")[:-1]
    statement = asymptotic(signals, basis(2), 2 * size, entropy_lower="-99")
    statement["witness"]["marginal"] = identity(size)
    protocol = statement["claim"]["protocol"]
    protocol |= {"kind": "prepare-and-measure", "source": protocol.pop("alice")}
    return statement


def lopsided(operators: list[Json], weight: str = "1e-9") -> Json:
    return asymptotic(side(operators, weight), basis(2), 2 * len(operators[0]))


def square(d: int, count: int = 0, **changes: Json) -> Json:
    outcomes = side(kets(count, d)) if count else basis(d)
    return asymptotic(outcomes, outcomes, d * d, **changes)


def signed(statement: Json) -> Json:
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

    from certify.format.canonical import canonical_bytes
    from certify.signing.sshsig import sign

    signature = {"sshsig": sign(Ed25519PrivateKey.generate(), canonical_bytes(statement))}
    return {"statement": statement, "signatures": [signature] * limits.SIGNATURES}


CASES: dict[str, Callable[[], Json]] = {
    # Past a limit that sizes show.
    "tiny-values": lambda: qubits(state=[[]] * 5_000_000),
    "nested-values": lambda: qubits(state=[[[[[[[[[[[[]]]]]]]]]]]] * 33_000),
    "dense-400": lambda: square(20, state=matrix(400, lambda i, j: int(abs(i - j) < 2))),
    "coprime-weights": lambda: many_weights(2, 200, 4096),
    # Costly to read.
    "roots": lambda: repeated("sqrt(1021)"),
    "inverses": lambda: repeated("0/(zeta(1021)+2)"),
    "powers": lambda: repeated("(zeta(1001)+1)^100"),
    "long-sums": lambda: repeated("1" + "+1" * 999),
    "signatures": lambda: signed(repeated("1" * 100)),
    # Costly in exact arithmetic.
    "local-ldl": lambda: lopsided([gram(32, 90, 32)] * 64, "1e-200"),
    "singular-state": lambda: square(14, honest=state(gram(196, 2, 195))),
    "large-field": lambda: lopsided(kets(127, 32, 20, "zeta(16)"), "1e-9"),
    "large-elements": lambda: lopsided(
        [["1"] * 32] * 127, "1e-9*(2+zeta(101)+1/zeta(101))^50*1e-30"
    ),
    "large-state": lambda: square(
        20, honest={"kind": "ket", "ket": ["1e20*(zeta(16)+1234567)^7"] * 400}
    ),
    "coordinates": lambda: square(4, 62),
    "many-weights": lambda: many_weights(20, 20, 100),
    # Costly in balls.
    "gram": lambda: square(5, 24),
    "source-marginal": lambda: source(26),
    "many-events": many_events,
    "many-secrets": lambda: many_secrets(44, 4),
    "dense-196": lambda: square(14, state=dense(196)),
    "fill-in": lambda: finite(asymptotic(side(kets(1, 18)), side(kets(1, 18)), 324)),
    "clustered": lambda: square(13, state=dense(169, "e-40")),
    "retries": lambda: finite(square(10, state=dense(100)), score="1e400"),
    "tiny-scores": lambda: finite(square(11, 8, state=dense(121)), score="-1e30"),
    **OPTICAL,
}


def text(case: Json) -> str:
    document = case if "statement" in case else {"statement": case, "signatures": []}
    return json.dumps(document, separators=(",", ":"))


def cap() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    resource.setrlimit(resource.RLIMIT_CPU, (3 * MOST_SECONDS, 3 * MOST_SECONDS))


def run(path: Path) -> tuple[float, int, str]:
    """CPU seconds, peak megabytes and the ending, which starts with FAULT if it is not clean."""
    command, pipe = [*CERTIFY, "report", str(path)], subprocess.PIPE
    with subprocess.Popen(command, stdout=pipe, stderr=subprocess.STDOUT, preexec_fn=cap) as child:
        output = child.stdout.read().decode() if child.stdout else ""
        _, status, usage = os.wait4(child.pid, 0)
    seconds, code = usage.ru_utime + usage.ru_stime, os.waitstatus_to_exitcode(status)
    if code not in (0, 1) or "Traceback" in output or seconds > MOST_SECONDS:
        ending = f"FAULT, status {code}: {output[-200:]!r}"
    else:
        ending = (
            output.splitlines()[1].removeprefix("  failed check").strip() if code else "verified"
        )
    return seconds, usage.ru_maxrss // 2**10, ending


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.worst_case", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(CASES))
    names, endings = parser.parse_args().names or CASES, list[str]()
    if unknown := set(names) - set(CASES):
        parser.error(f"no case {min(unknown)}")

    def rows(path: Path) -> Iterator[list[object]]:
        for name in names:
            size = path.write_text(text(CASES[name]()))
            seconds, megabytes, ending = run(path)
            endings.append(ending)
            yield [name, size // 1000, seconds, megabytes, ending]

    with tempfile.TemporaryDirectory() as folder:
        header = ["case", "kB", "CPU s", "MB", "ending"]
        table(header, rows(Path(folder) / "case.json"))
    return any(ending.startswith("FAULT") for ending in endings)


if __name__ == "__main__":
    raise SystemExit(main())
