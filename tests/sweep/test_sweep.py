"""Whole sweeps, from the command line and from Python."""

import csv
import json
from concurrent.futures import Executor, Future
from dataclasses import replace
from fractions import Fraction
from functools import cache
from math import log2
from xml.etree import ElementTree

import pytest

from certify.certificate import check_file
from certify.errors import InputError
from certify.signing.keys import default_key
from numeric import prove, sweep
from numeric.spec.load import load_spec
from tests.support.cli import certify
from tests.support.guides import blocks

KEYS = {"p_z": 0.9, "qber": 0.01, "alpha": 1.001}
FLAGS = ("--p-z", "0.9", "--alpha", "1.001", "--jobs", "1")
VARY = {"rounds": [1e7, 1e8]}
_ANSWERS = {}


class Inline(Executor):
    """Notes the rounds of each task. `meddle` may change the answer for 10⁷ rounds."""

    def __init__(self, meddle=None):
        self.meddle, self.asked = meddle, []

    def submit(self, function, spec):
        self.asked.append(spec.rounds)
        future = Future()
        try:
            if repr(spec) not in _ANSWERS:
                _ANSWERS[repr(spec)] = function(spec)
            answer = _ANSWERS[repr(spec)]
            future.set_result(self.meddle(answer) if self.meddle and spec.rounds == 1e7 else answer)
        except Exception as error:
            future.set_exception(error)
        return future


@pytest.fixture
def unplotted(monkeypatch):
    monkeypatch.setattr("numeric.sweeps.plot.draw", lambda *_: None)


@pytest.fixture
def inline(monkeypatch, unplotted):
    monkeypatch.setattr(Inline, "close", lambda _: None, raising=False)
    monkeypatch.setattr("numeric.batch.pool.Processes", lambda _: Inline())


@cache
def other(signed=False, **changes):
    key = default_key()[0] if signed else None
    return prove("bb84", key=key, **(KEYS | {"rounds": 1e7} | changes)).text


def inflated(text):
    document = json.loads(text)
    document["statement"]["claim"]["key_length"] += "0"
    return json.dumps(document)


def test_the_command_writes_a_row_for_every_point(tmp_path):
    vary = ("--vary", "rounds=1e2:1e8:log:2", "--vary", "qber=1%,2%")
    run = certify("sweep", "bb84", *vary, *FLAGS, "-o", tmp_path, "--json")
    assert run.status == 1
    with open(tmp_path / "sweep.csv", encoding="utf-8") as file:
        table = list(csv.DictReader(file))
    assert [row["verdict"] for row in table] == ["no-key", "certified"] * 2
    for row, record in zip(table, run.records, strict=True):
        q = float(row["qber"])
        limit = 0.81 * (1 + 2.16 * (q * log2(q) + (1 - q) * log2(1 - q)))
        assert float(row["asymptotic_rate"]) == pytest.approx(limit, abs=1e-8)
        assert check_file(tmp_path / row["asymptotic_certificate"]).signers
        assert record["point"] == {"rounds": row["rounds"], "qber": row["qber"]}
        if row["verdict"] == "certified":
            result = check_file(tmp_path / row["certificate"])
            assert result.key_length == int(row["key_length"]) == record["key_length"]
            assert result.signers
        else:
            assert (row["certificate"], row["message"][:6]) == ("", "no key")
    words = set(ElementTree.parse(tmp_path / "sweep.svg").getroot().itertext())
    assert {"qber = 0.02", "asymptotic limit", "no key", "10⁸"} <= words
    assert (tmp_path / "sweep.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("values", "status", "verdicts"),
    [("0.01", 0, ["certified"]), ("0.6,0.01", 2, ["invalid", "certified"]), ("0.2", 1, ["no-key"])],
)
def test_the_exit_status(values, status, verdicts, tmp_path, inline):
    vary = ("--vary", f"qber={values}", "--rounds", "asymptotic")
    run = certify("sweep", "bb84", *vary, *FLAGS, "-o", tmp_path)
    assert (run.status, [line.split()[0] for line in run.out.splitlines()]) == (status, verdicts)


REFUSED = {
    "nothing varied": (["--qber", "0.01"], "name a key to vary"),
    "no values": (["--vary", "rounds"], "write KEY=VALUES"),
    "twice": (["--vary", "p-z=0.9", "--vary", "p_z=0.8"], "twice"),
    "varied and fixed": (["--vary", "qber=0.1", "--qber", "0.2"], "both varied and given"),
    "no usable point": (["--vary", "rounds=1e6,1e7"], "channel.qber: is missing"),
    "no jobs": (["--vary", "rounds=1e6", "--qber", "0", "--jobs", "0"], "jobs: must be"),
    "onto a file": (["--vary", "rounds=1e6", "--qber", "0", "-o", __file__], "not a folder"),
}


@pytest.mark.parametrize(("arguments", "message"), REFUSED.values(), ids=REFUSED)
def test_a_bad_call_writes_nothing(arguments, message, tmp_path):
    run = certify("sweep", "bb84", "-o", tmp_path / "out", *arguments)
    assert (run.status, list(tmp_path.iterdir())) == (2, [])
    assert message in run.err


def test_it_resumes_after_an_interruption(tmp_path, monkeypatch, unplotted):
    (tmp_path / "sweep.csv").write_text("an earlier run's")
    with monkeypatch.context() as patch:
        # Ctrl-C, once the first answer is saved.
        def first_only(function, items, *_):
            yield 0, function(next(items))
            raise KeyboardInterrupt

        patch.setattr("numeric.sweeps.store.run_all", first_only)
        with pytest.raises(KeyboardInterrupt):
            sweep("bb84", VARY, tmp_path, **KEYS)
    assert not (tmp_path / "sweep.csv").exists()
    executor = Inline()
    rows = sweep("bb84", VARY, tmp_path, executor=executor, key=default_key()[0], **KEYS)
    assert executor.asked == [None, 10**8]
    assert [(row.reused, len(check_file(row.certificate).signers)) for row in rows] == [
        (True, 1),
        (False, 1),
    ]


SPOILT = {
    "cut short": lambda text: text[:100],
    "false": inflated,
    "another point": lambda _: other(qber=0.001),
}


@pytest.mark.parametrize("spoil", SPOILT.values(), ids=SPOILT)
def test_a_spoilt_file_is_made_again(spoil, tmp_path, unplotted):
    path = sweep("bb84", VARY, tmp_path, executor=Inline(), **KEYS)[0].certificate
    good, table = path.read_text(), (tmp_path / "sweep.csv").read_bytes()
    path.write_text(spoil(good))
    sweep("bb84", VARY, tmp_path, executor=(executor := Inline()), **KEYS)
    assert executor.asked == [10**7]
    assert (path.read_text(), (tmp_path / "sweep.csv").read_bytes()) == (good, table)


def in_text(change):
    return lambda answer: replace(answer, text=change(answer.text))


ANSWERS = {name: in_text(spoil) for name, spoil in SPOILT.items()} | {
    "not text": lambda _: 5,
    "signed by the worker": in_text(lambda _: other(signed=True)),
    "an exception": lambda _: 1 / 0,
}


@pytest.mark.parametrize("meddle", ANSWERS.values(), ids=ANSWERS)
def test_a_bad_answer_is_not_signed(meddle, tmp_path, unplotted):
    rows = sweep("bb84", VARY, tmp_path, executor=Inline(meddle), key=default_key()[0], **KEYS)
    assert [row.verdict for row in rows] == ["failed", "certified"]
    assert set(tmp_path.glob("*/*")) == {rows[1].certificate, rows[1].asymptotic_certificate}


def test_a_search_that_stops_short_says_so(tmp_path, monkeypatch, unplotted):
    monkeypatch.setattr("numeric.solver.newton._STEPS", 5)
    keys = KEYS | {"qber": 0.0123, "test": "none"}
    (row,) = sweep("bb84", {"rounds": [1e9]}, tmp_path, executor=Inline(), **keys)
    assert "the search stopped short" in row.message
    assert "asymptotic rate stopped short" in row.message


def test_a_tiny_value_can_be_varied(tmp_path, unplotted):
    (row,) = sweep("bb84", {"secrecy": "1e-250"}, tmp_path, executor=Inline(), rounds=1e8, **KEYS)
    claim = json.loads(row.certificate.read_text())["statement"]["claim"]
    assert claim["secrecy"] == "1e-250"


def test_words_go_along_the_axis_and_a_capped_leak_has_shannons_limit(tmp_path):
    vary = {"test": ["threshold", "none"]}
    rows = sweep("bb84", vary, tmp_path, executor=Inline(), rounds=1e7, leak_bits=7e5, **KEYS)
    limit = 0.81 * (1 + 2 * (0.01 * log2(0.01) + 0.99 * log2(0.99)))
    assert [row.asymptotic_rate for row in rows] == pytest.approx([Fraction(limit)] * 2, abs=1e-8)
    assert "threshold" in ElementTree.parse(tmp_path / "sweep.svg").getroot().itertext()


def test_the_manuals_sweep_on_a_local_dask_cluster(tmp_path, monkeypatch, unplotted):
    pytest.importorskip("distributed")
    monkeypatch.chdir(tmp_path)
    (code,) = (block for block in blocks("docs/sweeps.md", "python") if "LocalCluster" in block)
    exec(code, scope := {"__name__": "__main__"})  # noqa: S102
    assert [check_file(row.certificate).verified for row in scope["rows"]] == [True, True]


def test_a_clock_adds_bits_a_second(tmp_path, inline):
    (tmp_path / "a.toml").write_text('[protocol]\npreset = "bb84"\n[run]\nclock_rate = "2 MHz"\n')
    call = ("sweep", tmp_path / "a.toml", "--vary", "qber=0.01", "--rounds", "1e7", *FLAGS)
    assert " bits a second" in certify(*call, "-o", tmp_path).out
    (record,) = certify(*call, "-o", tmp_path, "--json").records
    assert float(record["bits_per_second"]) == pytest.approx(record["key_length"] / 5)
    with open(tmp_path / "sweep.csv", encoding="utf-8") as file:
        (row,) = csv.DictReader(file)
    assert float(row["asymptotic_bits_per_second"]) == pytest.approx(
        2e6 * float(row["asymptotic_rate"])
    )


def test_the_clock_can_be_varied(tmp_path, inline):
    rows = sweep("bb84", {"clock_rate": [1e7, "1 GHz"]}, tmp_path, rounds=1e7, **KEYS)
    assert [row.bits_per_second / row.key_length for row in rows] == [1, 100]


def test_a_point_is_printed_before_the_next_is_loaded(tmp_path, monkeypatch, inline):
    events = []
    monkeypatch.setattr("numeric.commands.sweep.say", lambda _: events.append("line"))
    monkeypatch.setattr(
        "numeric.sweeps.run.load_spec",
        lambda *given, **_: events.append("load") or load_spec(*given),
    )
    certify("sweep", "bb84", "--vary", "rounds=1e7,1e8", "--qber", "1%", *FLAGS, "-o", tmp_path)
    assert events == ["load", "line"] * 2


def test_an_executor_of_another_kind_is_refused(tmp_path):
    with pytest.raises(InputError, match="executor: must be"):
        sweep("bb84", VARY, tmp_path, executor=4, **KEYS)
