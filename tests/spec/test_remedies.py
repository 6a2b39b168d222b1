"""A spec that is past a limit is told what to do."""

import pytest

from certify.errors import InputError
from tests.spec.test_channels import load


def side(count, dimension=1):
    ket = [1] + [0] * (dimension - 1)
    return [{"announce": "Z", "value": k, "weight": f"1/{count}", "ket": ket} for k in range(count)]


@pytest.mark.parametrize(
    ("outcomes", "remedy"),
    [
        (side(513), "Leave out the settings"),
        (side(65), 'statistics = "errors"'),
        (side(2, 21), "Keep only the modes"),
        (side(2, 33), "Keep only the modes"),
    ],
)
def test_a_limit_comes_with_a_way_forward(outcomes, remedy):
    protocol = {"alice": outcomes, "bob": outcomes, "key": [["Z", "Z"]], "test_probability": 0.1}
    with pytest.raises(InputError, match=f"past the limit.*{remedy}"):
        load(protocol, {"ket": [1]})


@pytest.mark.parametrize(("field", "remedy"), [("announce", '"lost"'), ("value", "leave out")])
def test_none_is_no_name_for_no_click(field, remedy):
    outcomes = [side(2)[0], side(2)[1] | {field: "none"}]
    protocol = {"alice": side(2), "bob": outcomes, "key": [["Z", "Z"]], "test_probability": 0.1}
    with pytest.raises(InputError, match=f"For no click, .*{remedy}"):
        load(protocol, {"ket": [1]})
