"""The harness must reject wrong samplers, or its passes mean nothing."""

import numpy as np
import pytest
from scipy import stats

import variates
from tests.harness import Case, pins, spec
from tests.harness.generated import GENERATED, ROOT
from tests.harness.statistics import assert_law, assert_mean
from tests.harness.streams import RecordingStream
from variates.streams.source import Source


def normals(seed):
    return variates.sample(spec("normal"), 1_000_000, seed=seed)


def twelve_uniforms(seed):
    return variates.sample(spec("uniform"), 12_000_000, seed=seed).reshape(-1, 12).sum(1) - 6


WRONG_NORMALS = {
    "a spread 1% too wide": lambda seed: 1.01 * normals(seed),
    "a mean off by 0.01": lambda seed: normals(seed) + 0.01,
    "no draws past 3.8": lambda seed: (z := normals(seed))[np.abs(z) < 3.8],
    "a sum of twelve uniforms": twelve_uniforms,
    "correlated neighbours": lambda seed: ((z := normals(seed))[1:] + 0.02 * z[:-1]) / 1.0002,
    "three digits only": lambda seed: normals(seed).round(2),
}


@pytest.mark.parametrize("fault", WRONG_NORMALS)
def test_a_wrong_normal_is_rejected(fault):
    sampler = WRONG_NORMALS[fault]
    with pytest.raises(AssertionError):
        assert_law(sampler(1), stats.norm(), pilot=sampler(2))


def test_a_rounded_normal_is_not_taken_for_a_poisson():
    with pytest.raises(AssertionError):
        assert_law(np.floor(400.5 + 20 * normals(1)), stats.poisson(400))


def test_one_impossible_value_is_noticed():
    dice = np.random.default_rng(1).integers(1, 7, 1_000_000)
    assert_law(dice, stats.randint(1, 7))
    dice[-1] = 7
    with pytest.raises(AssertionError):
        assert_law(dice, stats.randint(1, 7))


def test_an_independent_generator_passes():
    assert_law(np.random.default_rng(1).normal(size=1_000_000), stats.norm())


def test_a_wrong_mean_is_rejected():
    with pytest.raises(AssertionError):
        assert_mean(normals(1), 0.01)


def test_a_shared_address_is_noticed():
    stream = RecordingStream()
    source = Source.of_items(stream, 0, 5)
    source.uniforms(1)
    source.uniform_rows(2)
    assert stream.repeats() == 5


@pytest.mark.parametrize("name", GENERATED)
def test_generated_files_are_current(name):
    fresh = (ROOT / name).read_text(encoding="utf-8") == GENERATED[name]()
    assert fresh, f"{name} is stale; run scripts/generate"


def test_a_pin_changes_only_with_the_flag(tmp_path):
    case, file = Case(spec("normal")), tmp_path / "distributions/normal.json"
    pins.update([case], tmp_path)
    true = file.read_text()
    file.write_text(false := true.replace('"sha256": "', '"sha256": "0'))
    for cases in ([case], []):
        with pytest.raises(SystemExit, match="--rewrite"):
            pins.update(cases, tmp_path)
        assert file.read_text() == false
    pins.update([case], tmp_path, ["normal"])
    assert file.read_text() == true
