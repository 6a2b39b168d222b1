"""A vector catches a fault only if a verifier with that fault, and no other, accepts it."""

import sys

import pytest

from certificates.vectors.script.attacks import CASES
from certificates.vectors.script.fitted import under
from certificates.vectors.script.vector import HAIR, document, edit, plus
from certify import errors
from certify.certificate import check_file, check_text
from tests.support.vectors import FOLDER, VECTORS, statement

# Without its check, the rest of the proof has no meaning.
MEANINGLESS = """signal-ket-zero element-ket-zero signal-intensity-unknown signal-twice kappa-zero
modes-nearly-equal kept-photons-negative detector-announces-multi optical-upper-end link-qutrit"""
# A second check refuses it too.
TWOFOLD = """intensity-shares-off decoy-p-z-one dark-count-negative kappa-misses-high-corner
settings-sum-short efficiency-above-one lambda-above-one"""
# Its check is not a `require`.
RAISED = "label-uncounted offset-above-tradeoff counter-takes-its-best-label observed-under-eat"
OTHERS = f"{MEANINGLESS} {TWOFOLD} {RAISED}".split()
CHECKED = [
    v["id"]
    for v in VECTORS
    if v["defect"] in ("light", "receiver", "link", "counters") and v["id"] not in OTHERS
]


def check(name):
    return check_file(FOLDER / "invalid" / f"{name}.json")


@pytest.mark.parametrize("name", CASES)
def test_it_passes_if_its_attack_is_left_out(name):
    with under(CASES[name][1]):
        assert check(name).verified


@pytest.mark.parametrize("name", CHECKED)
def test_it_passes_if_its_check_is_left_out(name, monkeypatch):
    skipped, require = check(name).message, errors.require

    def lenient(condition, reason, message):
        require(condition or message == skipped, reason, message)

    for module in [m for key, m in sys.modules.items() if key.startswith("certify.kernel.")]:
        monkeypatch.setattr(module, "require", lenient, raising=False)
    assert check(name).verified, check(name).message


@pytest.mark.parametrize(
    "path",
    [
        "intensities.0.low",
        "intensities.0.high",
        "bob.efficiency.0.low",
        "bob.dark_count.1",
        "bob.settings.0.elements.0.ket.0",
    ],
)
def test_the_protocol_digest_covers_every_device(path):
    same = statement("fitted-ranges")
    other = edit(same, {f"protocol.{path}": plus(HAIR)})
    first, second = (check_text(document(it), "x") for it in (same, other))
    assert first.verified and second.verified
    assert first.protocol_digest != second.protocol_digest
