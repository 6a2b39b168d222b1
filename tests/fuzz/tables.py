"""The targets for what users type: tables of counts, loss profiles, claims and units."""

from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from certify.counts.misfit import misfit
from certify.counts.table import parse_tally
from certify.errors import CertifyError
from numeric.audit.table import read_claims
from numeric.keys.cells import column
from numeric.keys.table import parse_value
from numeric.presets.devices.profile import BINS, read_profile
from numeric.spec.settings import Settings
from numeric.sweeps import grid
from tests.counts import test_count_tables as samples
from tests.counts import test_lab_sheets as sheets
from tests.support import setups

AUDITS = Path(__file__).parents[2] / "examples" / "audit"
SETUPS = (samples.DECOY, samples.PASSIVE, samples.BB84, setups.decoy(setups.ACTIVE), setups.coin())
COUNTS = [
    *(f"\0{text}" for text in (samples.LONG, samples.MATRIX, samples.RATES, samples.FLAT)),
    *(f"\1{text}" for text in (samples.WIDE, samples.lengthwise(samples.WIDE))),
    "\0,Z,,X\nState,counts,QBER (%),n,m\nSignal (μ=0.5),2×10^4,1,400,5\n",
    f"\0{sheets.SHEET}",
    f"\3{sheets.with_column('double clicks', text=sheets.with_column('sent', [10**5] * 6))}",
    f"\3{sheets.PLAIN}multi,40",
    "\2basis,detections,errors,QBER (%),E,notes\nZ,8.1E+05,8100,1.00,0.01\nX,10000,,1.49,n/a,ok",
    f"\1{samples.WIDE}Total,,,2200,100,91,20,16,4,1,4",
    "\2label;count\nok;9.900\nerror;100\nkey;810 000\ndiscarded;1.8e5",
    "\3basis,intensity,bit,setting,pattern,count\nX,1,0,X,0+1,3\nX,1,1,Z,1,7",
    "\4basis,round,detections,errors\nZ,key,220,2\nX,key,230,3\nZ,test,25,1\nX,test,24,0",
]
PROFILES = [
    "time_s,loss_db\n0,10\n1,20.5\n3,30\n",
    "Pass 7\nUTC;Transmission\n-;%\n23:59:59;10\n00:00:00,5;0\n",
    "timestamp\tAttenuation\n2025-01-31T23:59:59Z\t-10\n1 Feb 2025 12:00:02 AM\t-30 dB\n",
    "t,eta\n" + "".join(f"{k} ms,{k}e-2\n" for k in range(30)),
]
CELLS = [
    *("Loss (dB)\n1,5", "distance_km\n5×10³ m", "Clock (GHz)\n1.25", "QBER [%]\n1/3"),
    *("rounds\n10^8", "rotation_deg\n-10°", "sifted_bits\n1.5 Mbit", "duration_s\n2 min"),
    *("intensities\n[0.5; 0.1; 1e-3]", "intensity_range\n- 0..0.2%", "dark_count\n1e-7 2e-7"),
    *("Dark count rate (Hz)\n80; 0.1 kcps", "dark_count_range\n0..200/s -"),
]


def seeds(texts):
    return lambda: [text.encode() for text in texts]


@contextmanager
def saved(data):
    with TemporaryDirectory() as folder:
        (path := Path(folder, "table.csv")).write_bytes(data)
        yield path


def counts(data):
    """The first byte picks the protocol. Each label, and each round, is in one counter."""
    setup = SETUPS[sum(data[:1]) % len(SETUPS)]
    tally, rounds = parse_tally(data[1:], "x", setup, samples.N), setup.rounds()
    assert sorted(label for c in tally.counters for label in c.labels) == sorted(rounds.labels)
    assert tally.rounds == samples.N and min(c.count for c in tally.counters) >= 0
    assert 0 <= (tally.key_errors or 0) <= tally.most(rounds.key_labels)
    if setup is samples.BB84:  # a laser's fit would take most of the time
        misfit(setup, rounds, tally.counters)


def profile(data):
    """The bins are few, and a distribution of transmittances."""
    with saved(data) as path:
        parts = read_profile(Settings({}, {"loss_profile": path}))
    assert len(parts) <= BINS and sum(share for share, _ in parts) == 1
    assert all(share > 0 and 0 <= eta <= 1 for share, eta in parts)


def units(data):
    """A header, and a cell below it. The value that is shown as used reads back as itself."""
    header, _, cell = data.decode(errors="replace").partition("\n")
    if (found := column(header)) and found.key.kind not in ("path", "text"):
        value = found.read(cell, ";", Path())
        with suppress(CertifyError):  # a unit's factor may take it past the limit on digits
            assert parse_value(found.key.name, grid.text(value)) == value


def claims(data):
    """Every row's values can be shown. No file that a row names is opened."""
    with saved(data) as path:
        rows = read_claims(path).rows
    for row in rows:
        with suppress(CertifyError):
            assert row.used() and row.claim().amount >= 0


TARGETS = {
    "counts": (counts, seeds(COUNTS)),
    "profile": (profile, seeds(PROFILES)),
    "units": (units, seeds(CELLS)),
    "claims": (claims, lambda: [(AUDITS / x).read_bytes() for x in ("claims.csv", "runs.csv")]),
}
