"""Results were released as frozen dataclasses, so they must go on behaving as such."""

import dataclasses
import pickle

import pytest

from certify import Reason, Result, Signer
from certify.frozen import replace


def test_the_functions_of_dataclasses_take_them():
    signer = Signer("SHA256:a", principals="me")
    assert dataclasses.is_dataclass(signer)
    assert dataclasses.asdict(signer) == {"fingerprint": "SHA256:a", "principals": "me"}
    assert dataclasses.replace(signer, principals=None) == Signer("SHA256:a")
    assert [f.name for f in dataclasses.fields(Result)][:3] == ["reason", "message", "digest"]


def test_a_dataclass_can_extend_one():
    @dataclasses.dataclass(frozen=True)
    class Named(Signer):
        name: str = ""

    assert dataclasses.astuple(Named("SHA256:a", name="me")) == ("SHA256:a", None, "me")


def test_they_match_hash_and_pickle_by_their_fields():
    result = Result(Reason.POLICY, "no", signers=(Signer("SHA256:a"),))
    match result:
        case Result(reason, message):
            assert (reason, message) == (Reason.POLICY, "no")
    assert {pickle.loads(pickle.dumps(result)), replace(result)} == {result}
    assert replace(result, message="other") != result


@pytest.mark.parametrize("change", [lambda x: setattr(x, "a", 1), lambda x: delattr(x, "message")])
def test_they_cannot_be_changed(change):
    with pytest.raises(dataclasses.FrozenInstanceError):
        change(Result())


@pytest.mark.parametrize(
    ("args", "named"), [((), {}), (("a", "b", "c"), {}), (("a",), {"fingerprint": "b"})]
)
def test_each_field_is_given_once(args, named):
    with pytest.raises(TypeError, match="takes each of fingerprint, principals once"):
        Signer(*args, **named)
