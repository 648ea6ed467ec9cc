import warnings

import pytest

import variates


@pytest.fixture(autouse=True)
def _warnings_are_read_from_the_reply():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", variates.SpecWarning)
        yield
