"""The second checker against the vectors' verdicts, and against the verifier as a black box."""

import ast
import json
import subprocess
import sys
from pathlib import Path

import mpmath
import pytest

from certify.certificate import check_file
from examples.second_checker.claims import check
from examples.second_checker.refusal import Refusal

ROOT = Path(__file__).parents[2]
VECTORS = ROOT / "certificates" / "vectors"
MANIFEST = json.loads((VECTORS / "manifest.json").read_bytes())["vectors"]
VALID = [VECTORS / v["file"] for v in MANIFEST if v["valid"]]
GALLERY = [
    path
    for path in sorted((ROOT / "certificates" / "gallery").glob("*.json"))
    if len(json.loads(path.read_bytes())["statement"]["witness"].get("state", ())) <= 9
]


def vectors(*concerns):
    return [pytest.param(v, id=v["id"]) for v in MANIFEST if v["concerns"] in concerns]


def reason_of(path):
    try:
        check(path.read_bytes())
    except Refusal as refusal:
        return refusal.reason
    return None


def run(*arguments):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8")


def verifier_reports(paths):
    main = "from certify.cli.main import main; raise SystemExit(main())"
    lines = run("-c", main, "verify", "--json", *paths).stdout.splitlines()
    return dict(zip(paths, map(json.loads, lines), strict=True))


@pytest.fixture(scope="module")
def reports():
    return verifier_reports(VALID + GALLERY)


def assert_same_abort_bound(abort, report):
    if report.get("abort_probability") is None:
        assert abort is None
    else:
        bound = mpmath.mpf(abort.b)
        shown = bound and max(bound, mpmath.mpf("1e-300"))  # the least that the verifier prints
        ratio = mpmath.mpf(report["abort_probability"]), shown
        assert mpmath.almosteq(*ratio, rel_eps=1e-12, abs_eps=0)


@pytest.mark.parametrize("path", VALID + GALLERY, ids=lambda p: f"{p.parent.name}/{p.stem}")
def test_both_prove_it_with_the_same_abort_bound(path, reports):
    assert check_file(path).verified
    assert_same_abort_bound(check(path.read_bytes()), reports[path])


@pytest.mark.parametrize("vector", vectors("mathematics", "file"))
def test_invalid_vector_is_refused_for_its_reason(vector):
    assert reason_of(VECTORS / vector["file"]) == vector["reason"]


@pytest.mark.parametrize("vector", vectors("limits"))
def test_file_past_a_limit_ends_without_being_called_false(vector):
    assert reason_of(VECTORS / vector["file"]) in (None, "limit-exceeded", "malformed")


def matrix(announce, rows, **more):
    return {"announce": announce, "value": "0", "matrix": [row.split() for row in rows], **more}


# The first two parts do not commute with their announcement's element, but their sum does.
SPLIT = [
    matrix("Z", ["1/4 1/16", "1/16 1/8"]),
    matrix("Z", ["1/4 -1/16", "-1/16 1/8"]),
    matrix("X", ["1/2 0", "0 3/4"]),
]
NO_CELL = dict.fromkeys((f"{a}={x}/{b}=0" for a in "ZX" for x in "01" for b in "ZX"), "-9")
# name: (a valid vector, its edits, the reason that the docs give)
CORNERS = {
    "one secret keeps its element under weighted-renyi": (
        "renyi-written",
        {"claim.protocol.key_map": [{"pair": ["Z", "Z"], "map": {"0": "0", "1": "0"}}]},
        "operator-inequality",
    ),
    "weak dependence is asked of merged elements": (
        "eat-coin",
        {
            "claim.protocol.bob": SPLIT,
            "claim.acceptance": {"kind": "linear", "inequalities": []},
            "witness.tradeoff": NO_CELL,
        },
        "key-too-long",
    ),
    "noise may make an indefinite matrix a state": (
        "renyi-written",
        {
            "claim.honest": {
                "kind": "matrix",
                "matrix": [
                    r.split() for r in ("1/2 0 0 0.501", "0 0 0 0", "0 0 0 0", "0.501 0 0 1/2")
                ],
                "white_noise": "0.02",
            }
        },
        None,
    ),
    "irrational honest probabilities": (
        "eat-ball",
        {"claim.honest": {"kind": "ket", "ket": ["1", "sqrt(2)/10", "0", "zeta(24)^24"]}},
        None,
    ),
    "a cap on an honest run without tests": (
        "renyi-tests-need-clicks",
        {
            "claim.honest.ket": list("100000"),
            "claim.honest.white_noise": "0",
            "claim.acceptance.max_tests": "0",
        },
        None,
    ),
    "a cap of n - 1": ("renyi-written", {"claim.acceptance.max_tests": "99999999"}, None),
    "a cap below the mean": ("renyi-written", {"claim.acceptance.max_tests": "10"}, None),
    "mean_pairs above 1": ("renyi-optical", {"claim.honest.mean_pairs": "1.01"}, "out-of-range"),
}


@pytest.mark.parametrize(("base", "edits", "reason"), CORNERS.values(), ids=CORNERS)
def test_corner_of_the_docs(base, edits, reason, tmp_path):
    document = json.loads((VECTORS / "valid" / f"{base}.json").read_bytes())
    for place, value in edits.items():
        *parents, last = place.split(".")
        target = document["statement"]
        for key in parents:
            target = target[key]
        target[last] = value
    if document["statement"]["claim"]["acceptance"]["kind"] == "linear":
        del document["statement"]["witness"]["chernoff"]
        document["statement"]["witness"]["delta"] = "0.75"
    path = tmp_path / "edited.json"
    path.write_text(json.dumps(document), encoding="utf-8")
    assert (reason_of(path), check_file(path).reason) == (reason, reason)
    if reason is None:
        assert_same_abort_bound(check(path.read_bytes()), verifier_reports([path])[path])


@pytest.mark.parametrize(
    ("files", "status", "last_words"),
    [
        (["valid/asymptotic-bb84.json"], 0, "proved"),
        (["invalid/lower-end-raised.json", "valid/asymptotic-bb84.json"], 1, "proved"),
        (["invalid/lower-end-raised.json", "missing.json"], 2, "No such file or directory"),
    ],
)
def test_command(files, status, last_words):
    done = run("-m", "examples.second_checker", *(VECTORS / name for name in files))
    assert (done.returncode, done.stderr) == (status, "")
    assert done.stdout.count("\n") == len(files)
    assert done.stdout.endswith(f": {last_words}\n")


def test_it_imports_only_mpmath_sympy_and_the_standard_library():
    modules = set()
    for path in (ROOT / "examples" / "second_checker").glob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                modules |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and node.level != 1:
                modules.add(node.module or "..")
    assert {name.split(".")[0] for name in modules} - sys.stdlib_module_names == {"mpmath", "sympy"}
