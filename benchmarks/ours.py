"""Our side of one row, in a process of its own: `python -m benchmarks.ours SPEC_AS_JSON`."""

import json
import sys
from typing import Any

from benchmarks.instances import Instance
from benchmarks.measure import best_of
from certify import verify_certificate
from numeric import prove
from numeric.search.goal import Goal
from numeric.search.run import Runs
from numeric.search.search import arithmetic, best_draft
from numeric.spec.load import load_spec


def measure(source: Any, keys: dict[str, Any], save: str | None) -> dict[str, Any]:
    """The search is all the floating-point work: the operators, their blocks, and every solve."""
    certificate, spec = prove(source, **keys), load_spec(source, keys)
    if save:
        certificate.save(save)
    with arithmetic():
        honest = spec.setup().check()
        search, _ = best_of(lambda: best_draft(Goal.of(spec, []), Runs(spec, honest)))
    verify, result = best_of(lambda: verify_certificate(certificate.text))
    if not result.verified:
        raise SystemExit(result.message)
    return {
        "search": search,
        "verify": verify,
        "labels": len(honest.rounds.tests),
        "kilobytes": len(certificate.text.encode()) / 1000,
        "lower": float(result.entropy_lower or 0),
        "upper": float(result.entropy_upper or "inf"),
    }


if __name__ == "__main__":
    task = json.loads(sys.argv[1])
    instance, save = task.pop("instance", None), task.pop("save", None)
    print(json.dumps(measure(instance and Instance(*instance).spec(), task, save)))
