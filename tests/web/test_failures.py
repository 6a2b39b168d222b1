"""Whatever goes wrong, the page gives no pass."""

import io
import zipfile

import pytest

from tests.support.vectors import FOLDER
from tests.web.visitor import EVERY

SLOW = pytest.mark.skipif(not EVERY, reason="loads the verifier once more; set CERTIFY_BROWSER=all")
SIGNED, UNSIGNED = FOLDER / "valid" / "signed.json", FOLDER / "valid" / "eat-ball.json"
# Added to the page's Python: a certificate's name chooses the fault that strikes its proof.
FAULTS = b"""
import certify.certificate
_verify = certify.certificate.verify_within_limits

def _faulty(*arguments):
    name = _given["certificate"]
    if "memory" in name:
        bytearray(2**31 - 2**10), bytearray(2**31 - 2**10)
    if "abort" in name:
        os.abort()
    while "endless" in name:
        pass
    return _verify(*arguments)

certify.certificate.verify_within_limits = _faulty
"""


def named(name):
    return {"name": name, "mimeType": "application/json", "buffer": UNSIGNED.read_bytes()}


@pytest.fixture(scope="module")
def faulty(visit, site):
    with visit({"bridge.py": (site / "bridge.py").read_bytes() + FAULTS}) as visitor:
        assert visitor.wait() == "Ready for a certificate."
        yield visitor


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            "crypto.subtle.importKey = () => {throw new DOMException('', 'NotSupportedError')}",
            "this browser cannot check Ed25519 signatures",
        ),
        pytest.param("Object.defineProperty(crypto, 'subtle', {})", "only over https", marks=SLOW),
    ],
    ids=["no algorithm", "no WebCrypto"],
)
def test_without_webcrypto(faulty, change, message):
    assert faulty.choose(UNSIGNED).startswith("Verified")
    faulty.page.workers[-1].evaluate(f"() => {{ {change} }}")
    assert faulty.choose(UNSIGNED, SIGNED) == "Rejected: 1 of 2 certificates"
    assert message in faulty.text()


@pytest.mark.parametrize(
    ("fault", "message"),
    [pytest.param("memory", "the memory ran out", marks=SLOW), ("abort", "not be checked")],
)
def test_a_crash_rejects_and_the_next_file_gets_a_new_verifier(faulty, fault, message):
    assert faulty.choose(named(fault), named("sound")) == "Rejected: 1 of 2 certificates"
    first, second = faulty.page.locator("article").all_inner_texts()
    assert "Rejected" in first
    assert message in first
    assert "Verified" in second


def test_cancel_a_check_and_a_load(faulty):
    page = faulty.page
    page.set_input_files("#certificate", [named("sound"), named("endless")])
    page.locator("#status", has_text="Checking endless (2 of 2)").wait_for()
    assert page.title() == "Checking…"
    with page.workers[-1].expect_event("close"):
        page.get_by_role("button", name="Cancel").press("Enter")
    assert (page.title(), page.locator("article").count()) == ("Cancelled", 1)
    page.keyboard.press("Enter")  # the focus has moved to "Try again"
    assert page.inner_text("#status").startswith("Loading the verifier")
    assert page.is_visible("progress")
    page.get_by_role("button", name="Cancel").click()
    assert (page.title(), faulty.text()) == ("Cancelled", "")


@pytest.mark.parametrize(
    "replaced",
    [
        {"worker.js": b""},
        {"runtime/flint.zip": b""},
        {"runtime/pyodide.asm.wasm": b"<html>"},
        {"runtime/python_stdlib.zip": b"<html>"},
    ],
    ids=lambda replaced: next(iter(replaced)),
)
def test_a_missing_or_damaged_part(visit, replaced):
    with visit(replaced) as visitor:
        assert visitor.wait().startswith("The verifier could not be loaded")
        assert visitor.choose(UNSIGNED).startswith("Rejected")


@SLOW
def test_another_verifier_than_the_one_that_was_built(visit, site):
    package = io.BytesIO((site / "certify.zip").read_bytes())
    with zipfile.ZipFile(package, "a") as archive:
        archive.writestr("certify/extra.py", "")
    with visit({"certify.zip": package.getvalue()}) as visitor:
        assert "different builds" in visitor.wait()
