"""A table of time and loss, as people save it."""

from fractions import Fraction
from math import exp
from statistics import fmean

import pytest

from certify.errors import InputError
from numeric.presets.devices.profile import _binned
from numeric.spec.load import load_spec

SPEC = (
    '[protocol]\npreset = "decoy-bb84"\n[channel]\nloss_profile = "pass.csv"\n[run]\nrounds = 1e9'
)


@pytest.fixture
def load(tmp_path):
    def load(table, encoding="utf-8"):
        (tmp_path / "pass.csv").write_bytes(table.encode(encoding))
        (tmp_path / "spec.toml").write_text(SPEC)
        return load_spec(tmp_path / "spec.toml")

    return load


@pytest.mark.parametrize(
    "table",
    [
        "time_s,loss_db\n0,10\n1,20\n3,30\n",
        "Pass 7\r\n\r\nTime (min);Elev;Link loss [dB]\r\n0;5;10,0\r\n0,5;6;20,0\r\n1,5;7;30\r\n",
        "t\tTransmittance\n3\t1e-3\n0\t0.1\n1\t0.01\n",
        "UTC,Transmission (%)\n23:58:59,10\n23:59:00,1\n23:59:02,0.1\n",
        "UTC,Transmission (%)\n23:59:59,10\n00:00:00,1\n00:00:02,0.1\n",
        "timestamp,Attenuation\n2025-01-31T23:59:59Z,-10\n2025-02-01 00:00:00,-20\n"
        "2025-02-01T01:00:02+01:00,-30\n",
        "time,link loss\n(min),(dB)\n0,10\n1,20\n180 s,30\n",
        "t,transmission\n-,%\n0,10\n1,1\n3,0.1\n",
        "```\n| t | loss |\n|---|---:|\n| 0 | 10 |\n| 1 | 20 |\n| 3 | 30 |\n```\n",
        "t;loss\n0.5;10.000\n1.500;20.0\n3.500;30.000\n",
        "t\tloss\n0\t10,000\n1\t20,0\n3\t30,000\n",
        *(
            f"Time (UTCG);loss\n{first} 23:59:59.000;10\n{then} 0:00;20\n{then} 12:00:02 AM;30\n"
            for first, then in [
                ("31 Jan 2025", "1 Feb 2025"),
                ("January 31, 2025", "February 1, 2025"),
                ("31.01.2025", "01.02.2025"),
                ("1/31/2025", "2/1/2025"),
                ("2025/01/31", "2025/02/01"),
                ("2025-01-31", "2025-02-01"),
            ]
        ),
        "utc,loss\n1/2/2025 11:59 AM,10\n1/2/2025 12:00 PM,20\n1/2/2025 12:02,30\n",
        "time,transmission_db\n0 s,-10 dB\n1000 ms,-20 dB\n3 s,-30 dB\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_uneven_steps_give_their_shares(load, table, encoding):
    profile = load(table, encoding).setup().honest.profile
    assert [eta for _, eta in profile] == [Fraction(1, 10**k) for k in (3, 2, 1)]
    assert [float(share) for share, _ in profile] == pytest.approx([4 / 9, 3 / 9, 2 / 9])


def test_a_long_profile_is_binned_and_keeps_its_gain(load):
    losses = [round(3 + 30 * (k / 1000 - 1) ** 2, 3) for k in range(2001)]
    spec = load("t,loss\n" + "".join(f"{k},{x:.4f}\n" for k, x in enumerate(losses)))
    assert len(spec.honest["profile"]) <= 24
    silent = fmean(exp(-0.5 * 10 ** (-x / 10)) for x in losses) * (1 - 1e-7) ** 2
    found = float(spec.setup().check().distribution()["Z1/lost"]) / (0.7 / 3)
    assert 1 - found == pytest.approx(1 - silent, rel=1e-4)


def test_a_pause_gets_a_note(load):
    assert "pause" in load("t,loss\n0,10\n1,11\n2,12\n3,13\n5000,14\n").notes[0]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("0,10\n1,20\n", "no header row .* time_s and loss_db"),
        ("t,loss\n", "must have from 1 to"),
        ("t,loss\n0,10\n1,\n", "line 3, column 'loss': is empty"),
        ("t,loss\n0,10\n1,-20\n", "line 3, column 'loss': must be at least 0"),
        ("t,loss\n0,10\n0,20\n", "line 3, column 't': '0' stands in an earlier row"),
        ("t,loss\n1/2/2025 23:59,10\n1/3/2025 0:00,20\n", "the day or the month may be first"),
        ("t,loss\n31/2/2025 23:59,10\n", "line 2.* not a time like"),
        ("t;loss\n0;10.000\n", "line 2.* ambiguous"),
        ("t,loss\n0,10,5\n", "line 2.* decimal comma"),
        ("t,transmittance\n0,10\n", "at most 1.* percentage"),
        ("t,loss (%)\n0,10\n", "the unit is dB, not a percentage"),
        ("t,pointing loss,path loss\n0,1,2\n", "keep the one column"),
    ],
)
def test_a_fault_is_named_with_its_line(load, table, words):
    with pytest.raises(InputError, match=f"spec.toml: channel.loss_profile: .*pass.csv.*{words}"):
        load(table)


def test_a_share_that_rounds_to_nothing_is_left_out():
    assert _binned([(Fraction(1, 10**12), Fraction(1)), (Fraction(1), Fraction(1, 2))]) == [
        (1, 0.5)
    ]
