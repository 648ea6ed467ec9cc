import math
import pickle
import re

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from variates import SpecError
from variates.expressions.formula import UserFunction, read_formula
from variates.expressions.operations import OPERATIONS
from variates.expressions.parser import CALLED

NAN = math.nan


@pytest.fixture(autouse=True)
def _quiet_numpy():
    with np.errstate(all="ignore"):
        yield


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 + 2*t - 6/t", 5),
        ("t - 1 - 1", 1),
        ("-t^2", -9),
        ("-2**2 + t", -1),
        ("2^-t", 0.125),
        ("2^t^2", 512),
        ("2^-t*8", 1),
        ("(-2)^t", -8),
        ("10^t == 1000", 1),
        ("(-t)^0.5", NAN),
        ("-t % 2", 1),
        ("1 < t <= 3", 1),
        ("5 > t > 4", 0),
        ("(5 > t) > 0.5", 1),
        ("not t == 2 and t != 4", 1),
        ("t > 5 or t > 2 and t < 4", 1),
        ("log(-t) > 0", NAN),
        ("t < 0 and log(-t) > 0", 0),
        ("t > 0 or log(-t) > 0", 1),
        ("where(t > 0, 7, log(-t))", 7),
        ("min(t, 2) + max(t, 4) + abs(-t)", 9),
        ("floor(t/2) + ceil(t/2) + sqrt(3*t)", 6),
        ("\t.5e1*t\n", 15),
        ("+".join(["t"] * 1000), 3000),
    ],
    ids=lambda value: str(value)[:30],
)
def test_meaning(text, expected):
    np.testing.assert_array_equal(UserFunction(text, "t").at(np.array([3.0])), [expected])


def test_functions_agree_with_the_standard_library():
    for name in ("exp", "log", "sin", "cos", "tan"):
        got = UserFunction(f"{name}(t * pi / e)", "t").at(np.array([0.7]))[0]
        assert got == pytest.approx(getattr(math, name)(0.7 * math.pi / math.e), rel=1e-15)


def test_a_constant_is_folded_and_a_formula_is_pickled_as_its_text():
    assert repr(read_formula(" 2^3 - 6", "t")) == "2.0"
    assert pickle.loads(pickle.dumps(UserFunction("s - t", "s", "t"))) == "s - t"


@pytest.mark.parametrize(
    ("text", "position", "words"),
    [
        ("", 1, "not the end"),
        ("2t", 2, "write * to multiply"),
        ("t(1 + t)", 1, "t * (...)"),
        ("(1 + t", 7, "close the bracket"),
        ("1,5*t", 2, "a decimal point"),
        ("1 + x", 5, "the choices are t"),
        ("ln(t)", 1, "'log'"),
        ("sine(t)", 1, "did you mean 'sin'"),
        ("min(t)", 1, "this is a single value"),
        ("sin t", 1, "write sin(...)"),
        ("t = 1", 3, "=="),
        ("1e999*t", 1, "largest float"),
        ("__import__('os')", 1, "unknown function"),
        ("t.real", 1, "unknown name"),
        ("np.exp(t)", 3, "bare name"),
        ("t[0]", 3, "only a measure"),
        ("(" * 900 + "t" + ")" * 900, 102, "nested"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_mistake_is_placed_and_explained(text, position, words):
    with pytest.raises(SpecError, match=f"^at position {position}: .*{re.escape(words)}"):
        UserFunction(text, "t")


PIECES = [*OPERATIONS, *"()[],'.t 0", "1e308", "2.5", "pi", "**", "sin(", "where(", "max("]


@settings(max_examples=1500)
@given(st.text(max_size=12) | st.lists(st.sampled_from(PIECES), max_size=9).map("".join))
def test_any_text_gives_a_result_or_an_error_with_its_position(text):
    try:
        assert UserFunction(text, "t").at(np.ones(2)).shape == (2,)
    except SpecError as error:
        position = re.match(r"at position (\d+): ", str(error))
        assert position and 1 <= int(position[1]) <= len(text) + 1  # noqa: PT018


NUMBERS = st.sampled_from([0, 1, -1, 2, -2, 3, -3, 0.5, math.pi / 2, 1e308, 5e-324]) | st.floats(
    -30, 30
)
ANY_FLOAT = NUMBERS | st.floats(allow_nan=False, allow_infinity=False)
UNARY = [
    "-",
    "not ",
    *(
        name
        for name, arities in CALLED.items()
        if 1 in arities and name in OPERATIONS and name not in ("min", "max")
    ),
]
BINARY = ["+", "-", "*", "/", "%", "^", "<", "<=", ">", ">=", "==", "!=", "and", "or"]
TEXTS = st.recursive(
    st.just("t") | st.just("t") | ANY_FLOAT.map("({!r})".format),
    lambda part: (
        st.builds("({}({}))".format, st.sampled_from(UNARY), part)
        | st.builds("({} {} {})".format, part, st.sampled_from(BINARY), part)
        | st.builds(
            "{}({}, {})".format, st.sampled_from(["min", "max", "atan2", "round"]), part, part
        )
        | st.builds("{}({}, {}, {})".format, st.sampled_from(["where", "clip"]), part, part, part)
    ),
    max_leaves=6,
)


def assert_encloses(text, points):
    """Over every range between two of the sorted points, at every point inside it."""
    formula = UserFunction(text, "t")
    first, last = np.triu_indices(points.size)
    bounds, values = formula.over(points[first], points[last]), formula.at(points)[:, None]
    index = np.arange(points.size)[:, None]
    held = np.where(np.isnan(values), bounds.doubtful, bounds.holds(values))
    wrong = np.argwhere(~held & (first <= index) & (index <= last))
    assert not wrong.size, (text, points[[wrong[0, 0], first[wrong[0, 1]], last[wrong[0, 1]]]])


@settings(max_examples=1000)
@given(TEXTS, st.lists(ANY_FLOAT, min_size=2, max_size=8))
@example("1 + 1e6*exp(-((t - 3)/1e-6)^2)", [0, 3, 10])
def test_an_interval_holds_every_pointwise_value(text, points):
    assert_encloses(text, np.sort(np.array(points, float)))


@pytest.mark.parametrize("operator", [*BINARY, *UNARY])
def test_intervals_hold_at_every_awkward_pair_of_operands(operator):
    sizes = [0, 5e-324, 1e-200, 0.3, 0.5, 1, math.pi / 2, 2, 3, 4.7, 1e15, 1e308]
    points = np.unique([sizes, np.negative(sizes)])
    parts = [
        "t",
        "(-t)",
        "(1/t)",
        "log(t)",
        "(t*1e308)",
        "floor(t)",
        "0",
        "3",
        "(-2)",
        "(-1)",
        "0.5",
    ]
    for a in [*parts, "(1/0)", "(0/0)"]:
        for b in [*parts, "(-1/0)"] if operator in BINARY else [""]:
            assert_encloses(f"{a} {operator} {b}" if b else f"{operator}({a})", points)
