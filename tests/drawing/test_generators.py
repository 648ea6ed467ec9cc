"""`generator`: which methods a spec gets under it, and that every request takes it."""

import hashlib

import numpy as np
import pytest
from scipy import stats

import variates
from tests.harness import spec
from tests.harness.statistics import assert_law
from variates.core.limits import DEFAULT_LIMITS
from variates.drawing.jobs import Job

AES = {"seed": 1, "generator": "aes"}
NORMAL, GAMMA = spec("normal"), spec("gamma", shape=2.5)
ZIGGURAT = spec("normal", method="ziggurat")
PAIR = spec("record", variables={"a": NORMAL, "b": NORMAL})
SDE = spec("sde", initial={"x": 1}, diffusion={"x": "0.3 * x"}, steps=20)


def methods(law, **request):
    job = Job.read("distribution", {"distribution": law, **AES, **request}, DEFAULT_LIMITS)
    return [part.method for _, part in job.spec.walk() if part.type in ("normal", "gamma")]


def test_a_spec_with_no_method_gets_its_fastest_at_any_depth():
    deep = spec("mixture", components=[spec("affine", of=NORMAL, scale=2), GAMMA], weights=[1, 1])
    named = spec("normal", method="polar")
    record = spec("record", variables={"a": deep, "b": named, "c": spec("normal", mean="a")})
    assert sorted(methods(record)) == ["polar", "ziggurat", "ziggurat", "ziggurat"]
    assert "ziggurat" not in methods(record, generator="philox")


@pytest.mark.parametrize("sampling", ["antithetic", "sobol", "latin_hypercube"])
def test_other_samplings_keep_inversion(sampling):
    u, z = (variates.sample(law, 64, sampling=sampling, **AES) for law in (spec("uniform"), NORMAL))
    np.testing.assert_allclose(z, stats.norm.ppf(u), rtol=1e-12)
    assert not np.isin(u, variates.sample(spec("uniform"), 64, sampling=sampling, seed=1)).any()
    if sampling == "antithetic":
        assert (u[::2] + u[1::2] == 1).all()
    else:
        assert sorted((64 * u).astype(int)) == list(range(64))


def test_a_copulas_members_keep_inversion():
    tied = [{"type": "gaussian", "variables": ["a", "b"], "correlation": 0.5}]
    record = spec("record", variables=dict.fromkeys("abc", NORMAL), dependence=tied)
    assert methods(record) == ["inversion", "inversion", "ziggurat"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("low", "method"), [(3, "inversion"), (0, "rejection")])
def test_a_truncated_law_rejects_only_where_that_is_faster(low, method):
    law = spec("truncated", of=NORMAL, low=low)
    assert_law(x := variates.sample(law, 10_000, **AES), stats.truncnorm(low, np.inf))
    assert np.array_equal(x, variates.sample(law | {"method": method}, 10_000, **AES))


@pytest.mark.parametrize("sampling", ["independent", "antithetic", "sobol"])
def test_a_row_is_the_item_that_a_request_of_its_own_gives(sampling):
    record = spec("record", variables={"r": spec("row", of=GAMMA, at="index", stream="other")})
    found = variates.sample(record, 32, sampling=sampling, **AES)["r"]
    assert np.array_equal(found, variates.sample(GAMMA, 32, stream="other", **AES))


@pytest.mark.parametrize(
    "law",
    [
        spec("normal", mean="x / 2"),
        spec("lognormal", log_mean="x / 9", log_sd=0.1),
        spec("exponential", mean="1 + x / 2"),
    ],
)
def test_a_law_in_a_state_is_the_same_inside_the_loop_and_outside(law):
    """What another law uses must be drawn outside."""
    inside = spec("recurrence", initial={"x": 1}, variables={"z": law}, next={"x": "z"}, steps=9)
    outside = inside | {"initial": {"x": 1, "y": 0}}
    outside["next"] = {"x": "z", "y": spec("poisson", mean="abs(z)")}
    assert np.array_equal(*(variates.simulate(each, 50, **AES)["x"] for each in (inside, outside)))


def test_what_is_remembered_of_a_spec_keeps_the_generators_apart(http):
    law = variates.distributions.Normal()
    expected = {
        "aes": variates.sample(ZIGGURAT, 5, **AES).tolist(),
        "philox": variates.sample(spec("normal", method="inversion"), 5, seed=1).tolist(),
    }
    for generator in ["aes", "philox"] * 3:
        request = {"count": 5, "seed": 1, "generator": generator}
        replies = [
            http.post("/v1/variates", json={"distribution": NORMAL, **request}).json(),
            http.get("/v1/variates/normal", params=request).json(),
        ]
        for reply in replies:
            assert reply["values"] == expected[generator]
            assert reply["meta"].get("generator") == (generator if generator == "aes" else None)
        for each in (law, NORMAL):
            assert variates.sample(each, **request).tolist() == expected[generator]


@pytest.mark.parametrize("law", [NORMAL, GAMMA])
def test_a_remembered_law_gives_the_same_blocks_on_one_core(law, monkeypatch):
    whole = variates.sample(law, 600_001, offset=3, threads=2, **AES)
    monkeypatch.setattr("variates.drawing.shortcut.usable_cores", lambda: 1)
    monkeypatch.delattr("variates.library.collect")
    assert np.array_equal(variates.sample(law, 600_001, offset=3, **AES), whole)


@pytest.mark.parametrize("generator", ["mt19937", 3, ["aes"]])
def test_an_unknown_generator_is_refused(generator):
    with pytest.raises(variates.SpecError, match="/generator"):
        variates.sample(NORMAL, generator=generator)


def test_an_estimate_and_its_variants_measure_the_items_that_are_drawn():
    record = spec("record", variables={"k": 2, "x": spec("normal", sd="k")})
    x = variates.sample(record, 1000, **AES)["x"]
    more = {"scenarios": {"wide": {"variables": {"k": 4}}}, "derivatives": ["k"]}
    reply = variates.estimate(record, {"m": "abs(x)"}, 1000, **more, **AES)
    assert reply["meta"]["generator"] == "aes"
    assert reply["estimates"]["m"]["mean"] == pytest.approx(mean := np.abs(x).mean(), 1e-12)
    assert reply["scenarios"]["wide"]["estimates"]["m"]["mean"] == pytest.approx(2 * mean, 1e-12)
    assert reply["derivatives"]["m"]["k"]["mean"] == pytest.approx(mean / 2, 1e-9)


STUDIES = {
    "sensitivity": lambda law, **how: variates.sensitivity(
        law, {"m": "a + 2 * b"}, 256, sampling="independent", **how
    ),
    "rare events": lambda law, **how: variates.rare_events(law, "a + b > 5", 50_000, **how),
    "optimize": lambda law, **how: variates.optimize(
        law | {"variables": {**law["variables"], "k": 0}},
        {"k": {"values": [-1, 0, 1]}},
        {"m": "(a - k) ** 2"},
        256,
        minimize="mean(m)",
        **how,
    ),
}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("study", STUDIES.values(), ids=STUDIES)
def test_a_study_that_couples_draws_inverts_the_uniforms_of_aes(study):
    inverted = spec("record", variables=dict.fromkeys("ab", spec("normal", method="inversion")))
    replies = [study(PAIR, **AES), study(inverted, **AES), study(PAIR, seed=1)]
    assert [each["meta"].get("generator") for each in replies] == ["aes", "aes", None]
    default, named, philox = (
        {key: value for key, value in each.items() if key not in ("meta", "spec")}
        for each in replies
    )
    assert default == named != philox


def digest_of(law, **request):
    is_process = "steps" in law
    drawn = (variates.simulate if is_process else variates.sample)(law, 256, **AES, **request)
    return hashlib.sha256((drawn["x"] if is_process else drawn).tobytes()).hexdigest()[:16]


PINS = [
    (NORMAL, "independent", "87050ab3330fa1d3"),
    (NORMAL, "antithetic", "4a99fd54652d71e2"),
    (NORMAL, "sobol", "2902882dbd696a58"),
    (NORMAL, "latin_hypercube", "50c054397131861c"),
    (GAMMA, "independent", "4ca7ae230934fde7"),
    (spec("exponential"), "independent", "32e890da4af77dcb"),
    (spec("lognormal"), "independent", "9f4204563da362eb"),
    (spec("beta", alpha=2, beta=5), "independent", "61e1709917e5387f"),
    (spec("truncated", of=NORMAL, low=0), "independent", "ab58b98327d8587c"),
    (spec("brownian", steps=20), "independent", "49985f314eb8ae9c"),
    (spec("geometric_brownian", steps=20), "independent", "42fef0cd3e876460"),
    (SDE, "independent", "9a9965fad31282ec"),
]


@pytest.mark.parametrize(("law", "sampling", "digest"), PINS)
def test_the_defaults_under_aes_are_pinned(law, sampling, digest):
    assert digest_of(law, sampling=sampling) == digest
