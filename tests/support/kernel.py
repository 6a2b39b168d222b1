"""Short ways to write exact matrices, tables of cases and expected rejections."""

from contextlib import contextmanager

import pytest

from certify.errors import Rejected
from certify.kernel.exact.grammar import parse
from certify.kernel.exact.matrix import Matrix


def ket(text):
    """A ket from "1, i"."""
    return tuple(parse(entry) for entry in text.split(","))


def matrix(text):
    """A matrix from "1, i; -i, 1"."""
    rows = [ket(row) for row in text.split(";")]
    terms = (((i, j), x) for i, row in enumerate(rows) for j, x in enumerate(row))
    return Matrix.of(len(rows), terms)


def named(arguments, cases):
    """Parametrise a test by a table of named cases."""
    return pytest.mark.parametrize(arguments, list(cases.values()), ids=list(cases))


@contextmanager
def rejected(reason, words=""):
    with pytest.raises(Rejected) as caught:
        yield
    assert caught.value.reason == reason
    assert words in caught.value.message
