"""Text that is read as something else is refused or warned of, wherever it stands."""

import pytest

import variates
from tests.harness import spec

pytestmark = pytest.mark.filterwarnings("ignore::variates.SpecWarning")

NORMAL, UNIFORM = spec("normal"), spec("uniform", low=1, high=9)
DIE = spec("discrete_uniform", low=1, high=6)


def record(**variables):
    return spec("record", variables=variables)


def remarks(subject, measure="1"):
    """The warnings, or else the refusal."""
    try:
        return " ".join(variates.estimate(subject, {"m": measure}, 64, seed=1)["meta"]["warnings"])
    except variates.SpecError as error:
        return f"refused: {error}"


PLACES = {
    "/measures/m": lambda text: remarks(DIE, text),
    "/variables/y": lambda text: remarks(record(x=DIE, y=text)),
    "/variables/y/mean": lambda text: remarks(record(x=DIE, y=spec("normal", mean=text))),
    "/next/x": lambda text: remarks(
        spec("recurrence", steps=1, initial={"x": 1}, next={"x": text})
    ),
}


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize(
    ("text", "words", "refused"),
    [
        ("x * 20% - 50", "0.2 for 20%", True),
        ("x * 5% + 1", "0.2 for 20%", True),
        ("x * 20%", "0.2 for 20%", True),
        ("(1 + 5%) * x", "0.2 for 20%", True),
        ("x*20%-50", "0.2 for 20%", False),
        ("x * 20 % - 50", "0.2 for 20%", False),
        ("20% x", "0.2 for 20%", False),
        ("x > 2024-03-01", "date", True),
        ("x > 2024-10-15", "date", False),
        ("3/14/2025", "date", False),
        ("15-10-2024", "date", False),
        ("10/15/24", "date", False),
        ("800-1200", "range", False),
        ("min(x, 250,000)", "no comma", True),
        ("max(x - 1,500, 0)", "no comma", False),
        ("max(x,0,5)", "no comma", False),
        ("clip(x, 0, 2,500)", "no comma", True),
        ("x == 1 or 2", "each side", False),
        ("x == 0 or -1", "each side", False),
        ("x == (1 or 2)", "each side", False),
        ("x \N{MINUS SIGN} 1", "hyphen", True),
        ("x \N{EN DASH} 1", "hyphen", True),
        ("x \N{FULLWIDTH HYPHEN-MINUS} 1", "hyphen", True),
        ("x × 2", "write *", True),
        ("x \N{MULTIPLICATION X} 2", "write *", True),
        ("x ÷ 2", "write /", True),
        ("x ≥ 2", "write >=", True),
        ("x³", "write ^3", True),
        ("½ * x", "write 1/2", True),
    ],
)
def test_a_likely_misreading_is_named_with_its_remedy(place, text, words, refused):
    found = PLACES[place](text)
    assert words in found
    assert place in found
    assert found.startswith("refused") == refused


@pytest.mark.parametrize(
    "text",
    [
        "x % 3 + x%2 + 7 % -3 + 7%x + x%-3",
        "max(x,3) + min(2, 100) + max(x,1,2) + clip(x,1,500) + where(x > 1,100,0)",
        "x == 1 or x == 2",
        "x and x > 2",
        "2024 - 10 - 15 + 1/24/60 + 1/12/30 + 1000-10-5",
        "1-0.3",
    ],
)
@pytest.mark.parametrize("place", PLACES)
def test_ordinary_text_gets_no_remark(place, text):
    assert "position" not in PLACES[place](text)


@pytest.mark.parametrize(
    ("subject", "pointer"),
    [
        (spec("uniform", low="2024-10-15", high=3000), "/distribution/low"),
        (spec("gamma", match={"mean": "3/14/2025", "sd": 1}), "/distribution/match/mean"),
        (spec("brownian", times=[1, "2024-10-15"]), "/process/times/1"),
        (spec("poisson", rate="t * 20%-50 + 60", horizon=1), "/process/rate"),
    ],
)
def test_a_parameter_that_became_a_number_is_still_warned_of(subject, pointer):
    assert remarks(subject).startswith(f"{pointer}: at position")
    assert variates.describe(subject)["warnings"][0].startswith(pointer)


def test_a_label_is_not_an_expression():
    assert not remarks(spec("categorical", values=["2024-10-15", "20% - 50", "e"]))


def test_a_real_variable_is_no_condition():
    assert "a alone" in remarks(record(a=NORMAL, b=NORMAL), "a or b > 2")
    assert "a alone" in remarks(record(a=NORMAL, b=NORMAL, y="a or b > 2"))


NOISY = spec("recurrence", steps=3, initial={"x": 0}, variables={"e": NORMAL}, next={"x": "x + e"})


@pytest.mark.parametrize(
    ("subject", "measure", "pointer"),
    [
        ({**NOISY, "stop": "e > 2"}, "1", "/process/stop"),
        ({**NOISY, "initial": {"x": "e"}}, "1", "/process/initial/x"),
        (NOISY, "last(x) + e", "/measures/m"),
        (record(e=10, y=spec("gamma", match={"mean": "e", "sd": 1})), "y", "/match/mean"),
        (record(pi=1, y=spec("normal", match={"quantiles": {0.1: 0, 0.9: "pi"}})), "y", "/0.9"),
        (spec("formula", variables={"e": NORMAL}, value="e"), "x - e", "/measures/m"),
    ],
)
def test_a_variable_that_becomes_a_constant_is_warned_of(subject, measure, pointer):
    found = remarks(subject, measure)
    assert f"{pointer}: at position" in found
    assert "out of reach" in found


@pytest.mark.parametrize(
    ("subject", "measure"),
    [
        (record(u=NORMAL, y="e^u"), "y < e"),
        (record(e=UNIFORM, y="2 * e", z=spec("normal", mean="e")), "y * pi + e"),
        (
            record(
                e=spec("dirichlet", alpha=[1, 1]),
                z=spec("multinomial", trials=3, probabilities="e"),
            ),
            "z[0]",
        ),
        (NOISY, "last(x)"),
    ],
)
def test_a_constant_or_a_variable_in_reach_is_not(subject, measure):
    assert not remarks(subject, measure)


SLACK = {"a": UNIFORM, "b": UNIFORM, "end": "a + b", "slack": "end - b - a"}
GROWTH = spec("recurrence", steps=3, initial={"x": 100}, next={"x": "x * 1.1"})


@pytest.mark.parametrize(
    ("subject", "measure", "pointer"),
    [
        (record(**SLACK), "slack == 0", "/measures/m"),
        (record(**SLACK), "end - a > b", "/measures/m"),
        (record(**SLACK, critical="slack <= 0"), "critical", "/variables/critical"),
        (record(p=spec("dirichlet", alpha=[1, 2, 3])), "sum(p) == 1", "/measures/m"),
        (record(n=10, k=DIE, y="k / n + 0.2 <= 0.3"), "y", "/variables/y"),
        ({**GROWTH, "stop": "x > 110"}, "last(x)", "/process/stop"),
        ({**GROWTH, "next": {"x": "where(x > 110, 0, x * 1.1)"}}, "last(x)", "/process/next/x"),
    ],
)
def test_a_tie_on_paper_that_rounding_decides_is_warned_of(subject, measure, pointer):
    found = remarks(subject, measure)
    assert f"{pointer}: at position" in found
    assert "rounding decides" in found


@pytest.mark.parametrize(
    ("subject", "measure"),
    [
        (
            record(**SLACK),
            "(end == a + b) + (abs(slack) < 1e-9) + (max(a, b) == a) + (end > 2 * a)",
        ),
        (record(n=10, k=DIE, y="k / n <= 0.3", z="k / 10 + 0.2 <= 0.3"), "y + z"),
        ({**GROWTH, "stop": "x > 115"}, "last(x)"),
    ],
)
def test_a_decision_that_rounding_leaves_alone_is_not(subject, measure):
    assert "rounding" not in remarks(subject, measure)


def test_a_permutations_values_add_up_as_on_paper():
    rows = variates.sample(record(s=spec("permutation", values=[0.1, 0.2]), y="sum(s)"), 9, seed=1)
    assert set(rows["y"]) == {0.3}
