"""What must hold of every (type, method) pair. The registry drives it, so none can escape."""

import jsonschema
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import variates
from tests.harness import Reference
from tests.harness.pins import arrays_of, assert_pinned
from tests.harness.registry import CASES, every_case
from tests.harness.statistics import assert_law, assert_mean
from tests.harness.streams import (
    FAR_UNIFORMS,
    BasisStream,
    ItemStream,
    RecordingStream,
    draw_through,
)
from variates.distributions import DISTRIBUTIONS
from variates.processes import PROCESSES
from variates.specs.schemas import examples_of, standalone_schema
from variates.streams.stream import CounterStream

pytestmark = pytest.mark.filterwarnings("ignore::variates.SpecWarning")

TYPES = [cls for family in (DISTRIBUTIONS, PROCESSES) for _, cls in family]


@pytest.mark.parametrize("cls", TYPES)
def test_every_method_has_a_case(cls):
    checked = [c for c in CASES if type(c.parsed) is cls and (c.law or c.means or c.laws)]
    tabulated = {"fast_inversion" for case in checked if case.suits_fast_inversion}
    assert {case.parsed.method for case in checked} | tabulated == set(cls.methods)


@pytest.mark.parametrize("cls", TYPES)
def test_every_type_is_documented_and_its_examples_run(cls):
    schema = standalone_schema(cls)
    assert all(field.get("description") for n, field in schema["properties"].items() if n != "type")
    assert all(method.description for method in cls.methods.values())
    assert cls.examples
    draw = variates.simulate if issubclass(cls, variates.processes.Process) else variates.sample
    for example in examples_of(cls):
        jsonschema.validate(example, schema)
        first = draw(example, 3, seed=1)
        assert len(first) == 3
        if isinstance(first, np.ndarray):  # a second call may take the library's shortcut
            np.testing.assert_array_equal(draw(example, 3, seed=1), first, strict=True)
        has_exact = any(method.exact for method in cls.methods.values())
        assert cls.methods[cls.parse(example).choose_method()].exact == has_exact


@every_case(lambda case: case.law or case.means or case.laws)
def test_draws_agree_with_theory(case):
    drawn = case.draw(seed="theory")
    if case.law:
        assert_law(drawn, case.law, pilot=case.draw(len(drawn) // 4, seed="pilot"))
    for measure, law in case.laws:
        assert_law(measure(drawn), law)
    for measure, exact in case.means:
        assert_mean(measure(drawn), exact)


@every_case(lambda case: case.law and case.monotone and case.parsed.method == "inversion")
@np.errstate(all="ignore")
def test_inversion_is_right_to_the_last_uniform(case):
    """No sample reaches a probability of 1e-16, so the extreme uniforms are fed in."""
    law = Reference.of(case.law)
    low = draw_through(ItemStream(FAR_UNIFORMS), case.given, FAR_UNIFORMS.size)
    high = draw_through(ItemStream(1 - FAR_UNIFORMS), case.given, FAR_UNIFORMS.size)
    sides = [(low, law.cdf, 1), (high, law.sf, -1)][: 1 + law.resolves_upper_tail]
    centre = abs(low[-1]) if low[0] < 0 < high[0] or low[0] > 0 else 0  # x may be centre + offset
    for x, tail, sign in sides:
        step = 1e-14 * (np.abs(x) + centre * (case.parsed.support()[0] != 0)) + 1e-300
        step = np.maximum(step, law.grain)
        around = [np.nextafter(x, -np.inf), x] if law.discrete else [x - step, x + step]
        less, more = map(tail, around[::sign])
        assert (less <= FAR_UNIFORMS * (1 + 1e-6)).all(), (x, less)
        assert (more >= FAR_UNIFORMS * (1 - 1e-6) - 2.0**-52 * law.discrete).all(), (x, more)


@every_case(lambda case: case.suits_fast_inversion)
@np.errstate(all="ignore")
def test_fast_inversion_keeps_its_bounds(case):
    law, fast = Reference.of(case.law), {**case.spec, "method": "fast_inversion"}
    tail = np.round(np.geomspace(2.0**-53, 0.5, 150) * 2.0**52 - 0.5) / 2.0**52 + 2.0**-53
    u = np.unique([*tail, *(1 - tail), *variates.sample({"type": "uniform"}, 300, seed=1)])
    x = draw_through(ItemStream(u), DISTRIBUTIONS.parse(fast), u.size)
    assert (np.diff(x) >= 0).all()
    centre = abs(np.median(x)) * (case.parsed.support()[0] != 0)
    step = np.maximum(1e-14 * (np.abs(x) + centre) + 1e-300, law.grain)
    allowed = np.minimum(1e-10, 1e-6 * np.minimum(u, 1 - u))
    left = (u < 0.5) | (not law.resolves_upper_tail)
    allowed += 2.0**-52 * (left & (u > 0.5))  # the reference's own rounding

    def excess(x):
        return np.where(left, law.cdf(x) - u, (1 - u) - law.sf(x))

    assert (excess(x - step) <= allowed).all()
    assert (excess(x + step) >= -allowed).all()


@every_case(lambda case: case.gaussian)
def test_a_gaussian_path_has_exactly_its_mean_and_covariance(case):
    stream, (mean, covariance) = BasisStream(), case.gaussian
    draw_through(stream, case.given)
    count = 1 + len(stream.places)
    x = draw_through(stream, case.given, count).series["x"].reshape(count, -1)
    columns, size = x[1:] - x[0], np.abs(covariance).max()
    np.testing.assert_allclose(x[0], mean, rtol=1e-9, atol=1e-7 * size**0.5)
    np.testing.assert_allclose(columns.T @ columns, covariance, rtol=0, atol=1e-9 * size)
    told = variates.describe(case.spec)
    np.testing.assert_allclose(np.ravel(told["mean"]), mean, rtol=1e-9, atol=1e-7 * size**0.5)
    np.testing.assert_allclose(np.ravel(told["variance"]), np.diag(covariance), atol=1e-9 * size)


@every_case()
@settings(max_examples=5)
@given(
    offset=st.integers(0, 9) | st.integers(0, 2**53 - 300),
    sizes=st.lists(st.integers(1, 90), min_size=2, max_size=3),
)
def test_values_do_not_depend_on_the_blocks(case, offset, sizes):
    sizes = [min(size, 2) for size in sizes] if case.prepared.sampler.cost > 20_000 else sizes
    stream, firsts = CounterStream("blocks"), offset + np.cumsum([0, *sizes[:-1]])
    whole = draw_through(stream, case.given, sum(sizes), offset)
    for first, size in zip(firsts.tolist(), sizes, strict=True):
        part = arrays_of(draw_through(stream, case.given, size, first))
        for name, values in arrays_of(whole[first - offset : first - offset + size]).items():
            assert part[name].tobytes() == values.tobytes(), name


@every_case(lambda case: "condition" not in case.spec)  # it reads the row that it keeps again
def test_no_two_draws_share_an_address(case):
    stream = RecordingStream()
    draw_through(stream, case.given, int(np.clip(20_000 / case.prepared.sampler.cost, 2, 2000)))
    assert stream.repeats() == 0


@every_case()
def test_draws_are_pinned(case):
    assert_pinned(case)
