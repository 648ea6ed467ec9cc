import pytest
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("tests.harness")

# The same examples in every run, and no deadline: a first call may wait for the compiler.
settings.register_profile(
    "variates", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("variates")


@pytest.fixture(scope="session")
def http():
    from tests.harness.servers import serving

    with serving() as client:
        yield client
