"""The public Python API."""

from types import MappingProxyType

import pytest

import certify
from certify import limits
from tests.support import certs, guides


def test_every_public_name_exists_and_is_documented():
    page = (guides.ROOT / "docs" / "commands.md").read_text("utf-8")
    for name in certify.__all__:
        assert getattr(certify, name) and f"| `{name}" in page
    assert not hasattr(certify, "prove")


def test_every_form_gives_the_same_result(tmp_path):
    text, document = certs.text(), certs.document()
    first = certify.verify_file(str(certs.save(tmp_path / "cert.json")))
    assert first.key_length == int(document["statement"]["claim"]["key_length"])
    forms = ("\ufeff" + text, text.encode(), text.encode("utf-16"), MappingProxyType(document))
    for form in forms:
        result = certify.verify_certificate(form)
        assert (result.verified, result.digest) == (True, first.digest)


def test_a_rejection_is_a_false_result(tmp_path):
    policy = tmp_path / "policy.toml"
    policy.write_text("min_key_rate = 1")
    huge = " " * limits.FILE_BYTES + certs.text()
    results = {
        "key-too-long": certify.verify_certificate(certs.overclaimed(), policy=policy),
        "malformed": certify.verify_certificate(certs.with_claim(key_length=5)),
        "limit-exceeded": certify.verify_certificate(huge),
        "policy": certify.verify_certificate(certs.text(), policy=policy),
    }
    for reason, result in results.items():
        assert (bool(result), result.reason, result.key_length) == (False, reason, None)


@pytest.mark.parametrize("unusable", ["cert.json", b"\xff", {"statement": {1j}}, guides.ROOT])
def test_what_is_not_json_raises(unusable):
    with pytest.raises(certify.InputError):
        certify.verify_certificate(unusable)
