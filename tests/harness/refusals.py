"""Checking that a bad spec is refused at the right field, in the right words."""

import pytest

import variates


def assert_refused(draw, spec, pointer, words, **drawing):
    with pytest.raises(variates.SpecError) as caught:
        draw(spec, **{"seed": 1, **drawing})
    fault = caught.value.faults[0]
    assert fault.pointer == pointer, fault
    assert words in fault.detail, fault


def refuses_law(spec, pointer, words, **drawing):
    """`pointer` starts at the spec."""
    assert_refused(variates.sample, spec, f"/distribution{pointer}", words, **drawing)


def refuses_process(spec, pointer, words, **drawing):
    assert_refused(variates.simulate, spec, f"/process{pointer}", words, **drawing)
