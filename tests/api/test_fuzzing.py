"""Requests generated from the schema, and extreme parameters for every type."""

import json
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import variates
from tests.harness import Case
from tests.harness.registry import CASES
from tests.harness.servers import serving
from variates.distributions import DISTRIBUTIONS
from variates.processes import PROCESSES
from variates.specs.schemas import examples_of

pytestmark = pytest.mark.filterwarnings("ignore::variates.SpecWarning")

# Low enough that whatever is accepted is quick, so that a hang would show.
LOW = {"max_points": 20_000, "max_numbers": 10**5, "max_draws": 2 * 10**9, "max_dense_points": 200}
SCHEMATHESIS = """
import gc
gc.set_threshold(200_000, 50, 100)  # or the collector keeps searching its huge schema
from schemathesis.cli import schemathesis
schemathesis()
"""
SIZES = [
    5e-324,
    1e-308,
    1e-160,
    1e-17,
    1e-9,
    0.5,
    1 - 2**-53,
    1,
    2,
    709,
    1e9,
    2**53,
    1e17,
    1e160,
    1.7e308,
]
EXTREMES = st.sampled_from([0, *SIZES, *(-size for size in SIZES)])
LAWS = [example for _, cls in DISTRIBUTIONS for example in examples_of(cls)]


TEXTS = st.sampled_from(
    ["", "0001-01-01T00:00+23:59", "9999-12-31 23:59:59.9999", "2023-02-29", "{"]
)


def places(node, path=()):
    """Of every number, moment and pattern, and every nested law."""
    if isinstance(node, dict | list):
        if path and isinstance(node, dict) and node.get("type") in DISTRIBUTIONS:
            yield path
        for step, part in node.items() if isinstance(node, dict) else enumerate(node[:9]):
            yield from places(part, (*path, step))
    elif isinstance(node, int | float) or path[-1] in ("low", "high", "regex", "template"):
        yield path


def mutate(data, spec):
    spec = json.loads(json.dumps(spec))
    for _ in range(data.draw(st.integers(1, 3))):
        *steps, last = data.draw(st.sampled_from(list(places(spec))))
        node = spec
        for step in steps:
            node = node[step]
        choices = st.sampled_from(LAWS) if isinstance(node[last], dict) else EXTREMES
        choices = choices | TEXTS if isinstance(node[last], str) else choices
        node[last] = json.loads(json.dumps(data.draw(choices)))
    return spec


def assert_sound(spec, process, limits):
    try:
        extra = {} if process else {"at": [-1e300, 0, 1], "probabilities": [0, 1e-300, 0.5, 1]}
        json.dumps(variates.describe(spec, limits=limits, **extra), allow_nan=False)
    except variates.SpecError:
        pass
    try:
        drawn = (variates.simulate if process else variates.sample)(spec, 3, seed=1, limits=limits)
    except variates.SpecError as error:
        drawn = error
    if isinstance(drawn, variates.SpecError):
        assert drawn.faults[0].pointer.startswith(("/process", "/distribution", "/count"))
        return
    assert len(drawn) == 3
    series = Case(spec, process=True).parsed.layout.series if process else {}
    for name, values in (
        (each for path in drawn for each in path.items()) if process else [("", drawn)]
    ):
        if np.asarray(values).dtype.kind == "f":
            is_null = np.isnan(values) & (name in series and series[name].nullable)
            assert (np.isfinite(values) | is_null).all()


@pytest.mark.parametrize("cls", [cls for family in (DISTRIBUTIONS, PROCESSES) for _, cls in family])
def test_extreme_parameters_give_numbers_or_a_refusal(cls):
    examples = [*examples_of(cls), *(case.spec for case in CASES if type(case.parsed) is cls)]
    bases = [variates.describe(example)["spec"] for example in examples]
    process, limits = issubclass(cls, variates.processes.Process), variates.Limits(**LOW)

    @settings(max_examples=60)
    @given(st.data())
    def check(data):
        assert_sound(mutate(data, data.draw(st.sampled_from(bases))), process, limits)

    check()


@pytest.mark.exhaustive
def test_schemathesis_finds_no_failure_and_nothing_outside_the_schema(tmp_path):
    conformances = (
        f"{what}_conformance" for what in ("status_code", "content_type", "response_schema")
    )
    checks = ",".join(["not_a_server_error", *conformances])
    options = [
        "--checks",
        checks,
        "--seed",
        "1",
        "--max-examples",
        "30",
        "--phases",
        "examples,fuzzing",
    ]
    with serving(**{**LOW, "max_draws": 2 * 10**8}) as http:
        command = [
            *(sys.executable, "-c", SCHEMATHESIS),
            "run",
            f"{http.base_url}/openapi.json",
        ]
        quiet = ["--suppress-health-check", "all", "--no-color"]
        ended = subprocess.run(
            [*command, *options, *quiet], cwd=tmp_path, capture_output=True, text=True, timeout=400
        )
        assert 'route="/v1/estimates",status="200"' in http.get("/metrics").text
    assert ended.returncode == 0, ended.stdout[-6000:]
