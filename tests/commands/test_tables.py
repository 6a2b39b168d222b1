"""Counts files and loss profiles, through each command that takes a spec."""

import json
from math import ceil, log2
from pathlib import Path

import pytest

import numeric
from certify import InputError
from numeric.spec.load import load_spec
from tests.support.cli import certify

SPEC = '[protocol]\npreset = "bb84"\np_z = 0.9\n[run]\nrounds = 1e6\n'
COUNTS = "basis,detections,errors\nZ,810000,8100\nX,10000,100\n"
H = -0.01 * log2(0.01) - 0.99 * log2(0.99)
LEAK, MOST = ceil(1.16 * 810_000 * H), 810_000 * (1 - 2.16 * H)
# In cp1252 the byte 0x81 of this title is no character, and the guess fails.
JAPANESE = f"測定、一回目\n{COUNTS}".encode("shift-jis")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.toml").write_text(SPEC)
    Path("run.csv").write_text(COUNTS)


def audit(*rows, flags=()):
    Path("c.csv").write_text("\n".join(["spec,counts,p_z,claimed_rate", *rows]))
    return certify("audit", "c.csv", "-o", "out", "--unsigned", "--jobs", 1, "--json", *flags)


def test_an_audit_judges_a_run_on_its_own_counts():
    rows = ("a.toml,run.csv,,0.5", f"a.toml,run.csv,,{MOST / 1e6}", "a.toml,run.csv,0.89,0.5")
    run = audit(*rows, "a.toml,run.csv,,0.5 /sifted bit", "a.toml,run.csv,,0.83 /sifted bit")
    verdicts = ["certified", "not-certified", "misfit", "certified", "not-certified"]
    assert (run.status, [row["verdict"] for row in run.records]) == (1, verdicts)
    good, _, unfit, _, short = run.records
    assert f"at most {LEAK:,} bits" in good["message"]
    assert (unfit["certified_length"], unfit["certificate"]) == (0, None)
    assert "standard deviations" in unfit["message"]
    assert float(short["shortfall"]) == pytest.approx(0.83 - good["certified_length"] / 810_000)


def test_a_kept_search_serves_only_its_own_counts():
    assert [audit("a.toml,run.csv,,0.5").records[0]["reused"] for _ in range(2)] == [False, True]
    (first,) = Path("out/searches").iterdir()
    Path("run.csv").write_text(COUNTS.replace("10000,100", "10000,500"))
    assert audit("a.toml,run.csv,,0.5").records[0]["verdict"] == "not-certified"
    (second,) = set(Path("out/searches").iterdir()) - {first}
    second.write_bytes(first.read_bytes())
    assert audit("a.toml,run.csv,,0.5").records[0]["verdict"] == "not-certified"


def test_a_sweep_over_runs_has_no_asymptotic_rate():
    Path("worse.csv").write_text(COUNTS.replace("10000,100", "10000,200"))
    flags = "--vary", "counts=run.csv,worse.csv", "-o", "out", "--unsigned", "--jobs", 1, "--json"
    run = certify("sweep", "a.toml", *flags)
    good, worse = run.records
    assert (run.status, good["asymptotic_rate"]) == (0, None)
    assert 0 < worse["key_length"] < good["key_length"] < MOST


def test_each_command_can_be_told_the_encoding():
    length = numeric.prove("a.toml", counts="run.csv").result.key_length
    Path("run.csv").write_bytes(JAPANESE)
    named, given = ("--encoding", "shift-jis"), ("a.toml", "--counts", "run.csv", "--unsigned")
    refused = certify("prove", *given)
    assert refused.status == 2 and "--encoding" in refused.err
    swept = certify("sweep", *given, *named, "--vary", "secrecy=1e-10", "-o", "s", "--json")
    assert {
        json.loads(certify("prove", *given, *named, "--json").out)["key_length"],
        swept.records[0]["key_length"],
        audit("a.toml,run.csv,,0.5", flags=named).records[0]["certified_length"],
        numeric.prove("a.toml", counts="run.csv", encoding="shift-jis").result.key_length,
    } == {length}


@pytest.mark.parametrize("key", ["observed.counts", "channel.loss_profile"])
@pytest.mark.parametrize("command", ["prove", "sweep", "audit"])
@pytest.mark.parametrize("in_spec", [True, False])
def test_no_output_replaces_a_table(key, command, in_spec):
    path = Path({"prove": "out/t.json", "sweep": "out/sweep.csv"}.get(command, "out/audit.csv"))
    name = key.partition(".")[2]
    text = COUNTS if name == "counts" else "time,loss_db\n0,20\n"
    path.parent.mkdir()
    path.write_text(text)
    spec = SPEC if name == "counts" else SPEC.replace("bb84", "decoy-bb84")
    Path("a.toml").write_text(f'{key} = "{path}"\n' * in_spec + spec)
    Path("c.csv").write_text(f"spec,{name},claimed_rate\na.toml,{'' if in_spec else path},0.1")
    flags = [] if in_spec else [f"--{name}", path]
    call = {
        "prove": ["a.toml", *flags, "-o", path],
        "sweep": ["a.toml", *flags, "--vary", "secrecy=1e-9", "-o", "out"],
        "audit": ["c.csv", "-o", "out"],
    }
    run = certify(command, *call[command], "--unsigned")
    assert (run.status, path.read_text()) == (2, text) and "this is an input" in run.err


def test_a_run_that_is_over_does_not_take_unequal_detectors_for_identical_ones():
    Path("run.csv").write_text("basis,detections,errors\nZ,8100,81\nX,100,1\n")
    keys = {"p_z": 0.9, "intensities": [0.5], "rounds": 10**6, "counts": "run.csv"}
    with pytest.raises(InputError, match=r"detector_efficiency: .*passive"):
        load_spec("decoy-bb84", keys | {"detector_efficiency": [0.6, 0.65]})
    (note,) = load_spec("decoy-bb84", keys | {"detector_efficiency": 0.6}).notes
    assert note.startswith("ignored channel.detector_efficiency")


def test_counts_without_their_tests_say_so():
    Path("run.csv").write_text(COUNTS.partition("X")[0])
    run = certify("prove", "a.toml", "--counts", "run.csv", "--unsigned")
    assert run.status == 1 and "no count is given for 'ok', 'error'" in run.err
