import pytest


@pytest.fixture(autouse=True)
def _undrawn(undrawn):
    pass
