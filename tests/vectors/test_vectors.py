"""The verifier gives every conformance vector its stated verdict, and the manifest is in order."""

import json
import re

import pytest

from certificates.vectors.script.make import contents
from certify.certificate import check_file, check_text
from certify.errors import InputError, Reason
from certify.signing.signers import read_signers
from tests.support.vectors import FOLDER, VECTORS

INVALID = [vector for vector in VECTORS if not vector["valid"]]
NOT_MATHEMATICAL = {
    "file": {Reason.UNREADABLE, Reason.MALFORMED},
    "limits": {Reason.LIMIT},
    "signature": {Reason.SIGNATURE, Reason.SIGNER},
}


def each(vectors):
    return pytest.mark.parametrize("vector", vectors, ids=lambda vector: vector["id"])


@each(VECTORS)
def test_verdict(vector):
    trusted = vector["signers"] and read_signers(FOLDER / vector["signers"])
    if vector["reason"] == Reason.UNREADABLE:
        with pytest.raises(InputError):
            check_file(FOLDER / vector["file"], trusted)
        return
    result = check_file(FOLDER / vector["file"], trusted)
    assert (result.verified, result.reason) == (vector["valid"], vector["reason"]), result.message


@each([vector for vector in INVALID if vector["concerns"] == "signature"])
def test_a_signature_defect_is_the_only_one(vector):
    unsigned = json.loads((FOLDER / vector["file"]).read_bytes()) | {"signatures": []}
    assert check_text(json.dumps(unsigned), vector["id"]).verified


def test_ids_are_unique_and_name_their_files():
    assert len({vector["id"] for vector in VECTORS}) == len(VECTORS)
    for vector in VECTORS:
        assert re.fullmatch("[a-z0-9]+(-[a-z0-9]+)*", vector["id"])
        assert vector["file"] == f"{'valid' if vector['valid'] else 'invalid'}/{vector['id']}.json"
        assert vector["comment"].endswith(".")
        assert {vector[key] is None for key in ("reason", "defect", "concerns")} == {
            vector["valid"]
        }


def test_no_two_invalid_vectors_are_the_same():
    seen = {((FOLDER / vector["file"]).read_bytes(), vector["signers"]) for vector in INVALID}
    assert len(seen) == len(INVALID) >= 80


def test_no_file_is_stray_or_large():
    found = [path for path in FOLDER.glob("*/*") if path.parent.name != "script"]
    listed = {vector[key] for vector in VECTORS for key in ("file", "signers")} - {None}
    assert {path.relative_to(FOLDER).as_posix() for path in found} == listed
    assert max(path.stat().st_size for path in found) < 2**15


def test_every_reason_is_used_under_its_own_heading():
    others = set().union(*NOT_MATHEMATICAL.values(), {Reason.POLICY})
    used = {}
    for vector in INVALID:
        used.setdefault(vector["concerns"], set()).add(vector["reason"])
    assert used == NOT_MATHEMATICAL | {"mathematics": set(Reason) - others}


def test_the_script_gives_these_files():
    stale = [
        name for name, text in contents().items() if (FOLDER / name).read_text("utf-8") != text
    ]
    assert not stale
