import pytest
from flint import ctx


@pytest.fixture(autouse=True, scope="module")
def precision():
    with ctx.workprec(128):
        yield
