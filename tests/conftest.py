import gc

import pytest
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("tests.harness")

# The same examples in every run, and no deadline: a first call may wait for the compiler.
settings.register_profile(
    "variates", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("variates")

LONGEST = (
    "test_schemathesis_finds_no_failure_and_nothing_outside_the_schema",
    "test_every_pair_on_a_plain_cpu",
)
"""These start first, so that no worker is left to finish one while the others are idle."""


def pytest_collection_modifyitems(items):
    """Workers each begin at their own share of the list, so one goes at the head of each half."""
    longest = [item for item in items if item.name in LONGEST]
    for place, item in enumerate(longest):
        items.remove(item)
        items.insert(len(items) * place // len(longest) + place, item)


def pytest_collection_finish():
    """Millions of objects now last to the end, and Python would keep searching them for cycles."""
    gc.freeze()
    gc.set_threshold(20_000, 20, 20)


@pytest.fixture(scope="session")
def http():
    from tests.harness.servers import serving

    with serving() as client:
        yield client
