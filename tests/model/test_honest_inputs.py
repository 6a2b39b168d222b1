"""A noisy matrix, an inexact table and a run's counters, each against a closed form."""

from fractions import Fraction
from types import SimpleNamespace

import pytest

from certify.errors import Reason
from certify.kernel.exact.field import exact
from certify.kernel.model.acceptance import Counter, Observed
from certify.kernel.model.honest import HonestRun, State
from tests.support.kernel import matrix, rejected


@pytest.mark.parametrize(
    "source, given, mixed",
    [(False, "1, 0; 0, 0", "7/8, 0; 0, 1/8"), (True, "2, 0; 0, 0", "7/4, 0; 0, 1/4")],
)
def test_white_noise_mixes_into_a_written_out_matrix(source, given, mixed):
    rounds = SimpleNamespace(
        dimension=2, alice=SimpleNamespace(dimension=2), protocol=SimpleNamespace(source=source)
    )
    assert State(matrix(given), Fraction(1, 4)).matrix(rounds) == matrix(mixed)


def test_a_share_covers_the_error_of_every_cell():
    run = SimpleNamespace(table=range(4), error=Fraction(1, 64), probability=lambda _: exact(1))
    share = HonestRun.share(run, ["key"])
    assert share.contains(1 - 4 / 64) and share.contains(1 + 4 / 64)
    assert not share.contains(1 + 5 / 64)


def test_counters_of_the_right_number_must_have_the_right_labels():
    counter = Counter(labels=("key", "typo"), count=1, weight=Fraction(0))
    with rejected(Reason.LABELS, "acceptance.counters: 'ok' is missing"):
        Observed((counter,), Fraction(0), 3).check(SimpleNamespace(labels=("key", "ok")))
