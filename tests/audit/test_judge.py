"""Verdicts, against the closed form of BB84's asymptotic rate: p_z² (1 − h(Q) − f h(Q))."""

from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from math import log2

import pytest

from certify.certificate import check_text
from numeric.audit.records import record
from numeric.audit.run import judge_all
from numeric.audit.table import read_claims

H = -0.01 * log2(0.01) - 0.99 * log2(0.99)
LIMIT = 0.81 * (1 - H - 1.16 * H)
BASE = {"preset": "bb84", "p_z": "0.9", "qber": "0.01", "rounds": "1e6"}


@pytest.fixture
def audit(tmp_path):
    def run(**cells):
        cells, path = BASE | cells, tmp_path / "claims.csv"
        path.write_text(f"{','.join(cells)}\n{','.join(map(str, cells.values()))}\n")
        (row,) = read_claims(path).rows
        with ThreadPoolExecutor(1) as executor:
            (finding,) = judge_all([row], None, executor=executor)
        return finding, record(row, finding)

    return run


CASES = {
    "fixed length": ({"claimed_rate": 0.5}, "certified", ""),
    "variable length": ({"claimed_rate": 0.5, "test": "none"}, "certified", "variable length"),
    "asymptotic": ({"claimed_rate": LIMIT - 1e-6, "rounds": "asymptotic"}, "certified", "asympt"),
    "likely to abort": (
        {"claimed_rate": 0.3, "test": "ball", "tolerance": "1e-4", "max_tests": 9000},
        "certified",
        "likely to abort",
    ),
    "impossible leak": ({"claimed_rate": 0.5, "leak_bits": 0}, "certified", "Shannon limit"),
    "just below the limit": ({"claimed_rate": LIMIT - 1e-6}, "not-certified", ""),
    "just above the limit": ({"claimed_rate": LIMIT + 1e-6}, "above-limit", ""),
    "length above the limit": ({"claimed_length": 700_000}, "above-limit", ""),
    "asymptotic, above": (
        {"claimed_rate": LIMIT + 1e-6, "rounds": "asymptotic"},
        "above-limit",
        "",
    ),
    "own leak, below": (
        {"claimed_rate": 0.81 * (1 - H) - 0.0101, "leak_bits": 10**4},
        "not-certified",
        "",
    ),
    "own leak, above": (
        {"claimed_rate": 0.81 * (1 - H) - 0.0099, "leak_bits": 10**4},
        "above-limit",
        "",
    ),
    "open design": ({"claimed_rate": 0.99, "p_z": ""}, "not-certified", "p_z is left open"),
    "no upper end": (
        {"claimed_rate": 0.99, "qber": 0},
        "not-certified",
        "no limit could be proved",
    ),
    "above the sifted key": ({"claimed_rate": 0.82}, "above-limit", "Is its unit right?"),
    "above the raw key": ({"claimed_rate": 1.01}, "error", "What is its unit?"),
    "longer than the raw key": ({"claimed_length": 10**6 + 1}, "error", "What is its unit?"),
    "a larger alphabet": (
        {"claimed_rate": 1.01, "preset": "two-mub", "dimension": 3, "rounds": "asymptotic"},
        "certified",
        "",
    ),
    "no clock": ({"claimed_rate": "5 kbps"}, "error", "needs a clock_rate"),
    "a clock and a bare rate": (
        {"claimed_rate": 0.5, "clock_rate": "1 MHz"},
        "certified",
        "bits a round: 500000 bits a second",
    ),
    "too fast for its clock": (
        {"claimed_rate": 0.5, "unit": "Mbps", "clock rate (Hz)": "1e5"},
        "error",
        "or 5 bits a round, is more than the raw key",
    ),
    **{
        f"{rate} {unit}": ({"claimed_rate": rate, "unit": unit, "clock_rate": "2 MHz"}, verdict, "")
        for unit, one in {"kbps": 2000, "bits per sifted bit": 1 / 0.81}.items()
        for rate, verdict in {
            0.5 * one: "certified",
            (LIMIT - 1e-6) * one: "not-certified",
            (LIMIT + 1e-6) * one: "above-limit",
        }.items()
    },
    "more than each sifted bit": (
        {"claimed_rate": "1.1 /sifted bit"},
        "error",
        "What is its unit?",
    ),
    "seconds for rounds": (
        {"claimed_length": "700 kbit", "rounds": "", "duration_s": 10, "clock_rate": "100 kHz"},
        "above-limit",
        "",
    ),
    "sifted bits for rounds": (
        {"claimed_length": 670_000, "rounds": "", "sifted_bits": 810_000},
        "above-limit",
        "",
    ),
    "an unknown figure": (
        {"claimed_rate": 0.5, "gain": "3e-3", "year": 2020},
        "certified",
        "gain=3e-3",
    ),
    "no claim": ({"claimed_rate": ""}, "error", "line 2: give claimed_rate or claimed_length"),
    "two claims": ({"claimed_rate": 0.1, "claimed_length": 5}, "error", "not both"),
    **{
        f"rate {text}": ({"claimed_rate": text}, "no-claim", f"'{text}' claims no key")
        for text in ("0", "0.0E+00", "-1.2e-5", "NaN", "-nan", "-Inf", "#N/A", "-")
    },
    "negative length": ({"claimed_length": "-120.5"}, "no-claim", ""),
    "endless rate": ({"claimed_rate": "inf"}, "error", "'inf' is not a number"),
    "date": ({"claimed_rate": 0.1, "ec_efficiency": "2024-11-12"}, "error", "is a date"),
    "word": ({"claimed_rate": "high"}, "error", "claimed_rate: 'high' is not a number"),
    "decimal comma": ({"claimed_rate": "0,5"}, "error", "more cells than columns"),
    "bad key": ({"claimed_rate": 0.1, "qber": 2}, "error", "channel.qber: must be below 1"),
    "missing spec": ({"claimed_rate": 0.1, "spec": "gone.toml"}, "error", "gone.toml: cannot be"),
    "folder as spec": ({"claimed_rate": 0.1, "spec": "."}, "error", "spec: '.' is not a file"),
    "endless length": ({"claimed_length": 5, "rounds": "asymptotic"}, "error", "has no length"),
}


@pytest.mark.parametrize("name", CASES)
def test_verdict(audit, name):
    cells, verdict, message = CASES[name]
    finding, fields = audit(**cells)
    assert fields["verdict"] == verdict
    assert message in (fields["message"] or "")
    if verdict == "certified":
        proved = check_text(finding.certificate, "certificate").key_rate
        assert proved >= Fraction(str(0.5 if "unit" in cells else cells["claimed_rate"]))


def test_one_bit_decides(audit):
    length = check_text(audit(claimed_length=1)[0].certificate, "certificate").key_length
    assert audit(claimed_length=length)[1]["verdict"] == "certified"
    short = audit(claimed_length=length + 1)[1]
    assert (short["verdict"], short["shortfall"]) == ("not-certified", 1)
    hair = f"{length}{'0' * 30}1e-37"
    assert audit(claimed_rate=hair)[1]["verdict"] == "not-certified"


def test_the_limit_has_its_own_certificate_and_is_not_below_the_true_rate(audit):
    finding, fields = audit(claimed_rate=0.7)
    result = check_text(finding.limit_certificate, "certificate")
    assert result.verified and result._claim.all_labels
    assert LIMIT <= float(fields["limit_rate"]) < LIMIT + 1e-7


@pytest.mark.parametrize("rounds", [100, "asymptotic"])
def test_no_key_counts_as_zero(audit, rounds):
    _, fields = audit(claimed_rate=0.25, rounds=rounds, qber=0.2, p_z="")
    assert fields["verdict"] == "not-certified"
    assert (Fraction(fields["certified_rate"]), Fraction(fields["shortfall"])) == (0, 0.25)


def test_a_spec_file_is_found_beside_the_table_and_the_row_overrides_it(audit, tmp_path):
    (tmp_path / "specs").mkdir()
    (tmp_path / "specs/a.toml").write_text('[protocol]\npreset = "bb84"\n[run]\nrounds = 100\n')
    finding, fields = audit(spec="specs\\a.toml", preset="", claimed_rate=0.5)
    assert (fields["verdict"], finding.rounds) == ("certified", 10**6)
    assert "secrecy=1e-10" in fields["assumed"]


def test_figures_are_in_the_unit_of_the_claim(audit):
    _, fields = audit(**{"Key rate (kbps)": 1300, "Clock (MHz)": 2})
    speed = Fraction(fields["certified_rate"]) * 2 * 10**6
    assert Fraction(fields["certified_bits_per_second"]) == speed
    assert Fraction(fields["shortfall"]) == 1_300_000 - speed
    assert "claimed_rate=1.3e6 bits a second (typed 1300 under Key rate (kbps))" in fields["used"]


def test_a_sifted_bit_is_one_of_the_design_that_was_chosen(audit):
    """With p_z open the rate passes 0.6 bits a round, so any stand-in design would pass 0.9."""
    finding, fields = audit(claimed_rate="0.9 bit/sifted bit", p_z="")
    assert fields["verdict"] == "not-certified" and finding.best > 0.6
    assert finding.claimed == pytest.approx(0.9 * float(finding.design["p_z"]) ** 2)


DECOY = {"preset": "decoy-bb84", "qber": "", "rounds": "1e10", "Loss (dB)": 20, "test": "none"}
LASER = {"intensities": "0.5 0.1 0.001", "intensity_probabilities": "70% 20% 10%"}


@pytest.mark.parametrize(
    ("cells", "verdict"),
    [
        ({"claimed_rate": 5e-4}, "certified"),
        ({"claimed_rate": 0.9}, "not-certified"),
        ({"claimed_rate": 0.9, "rounds": "asymptotic", "test": ""}, "not-certified"),
    ],
)
def test_a_laser_is_certified_or_not_but_never_refuted(audit, cells, verdict):
    _, fields = audit(**DECOY | LASER | cells)
    assert (fields["verdict"], fields["limit_rate"]) == (verdict, None)
    assert float(fields["certified_rate"]) < 0.81 * 0.01 * 0.8 / 2.718  # single photons that arrive
    assert ("no proved upper end" in fields["message"]) == (verdict == "not-certified")
