"""The functions of vectors, against NumPy and plain Python, on vectors of every kind."""

import itertools

import numpy as np
import pytest

import variates
from tests.harness import spec

pytestmark = pytest.mark.filterwarnings("ignore::variates.SpecWarning")

NORMAL = spec("normal")


def rows_of(count=1, /, **variables):
    return list(variates.sample(spec("record", variables=variables), count, seed=1))


def value_of(formula, **variables):
    value = rows_of(y=formula, **variables)[0]["y"]
    return np.where(np.isnan(value), None, value).tolist() if np.ndim(value) else value


def unless_empty(function):
    return lambda v, k: function(v) if v.size else None


def real_root(flows):
    rates = [1 / x.real - 1 for x in np.roots(flows[::-1]) if not x.imag and x.real > 0]
    return min(rates, key=abs, default=None)


FORMULAS = {
    "length(v)": lambda v, k: v.size,
    "sum(v * k)": lambda v, k: v.sum() * k,
    "product(v)": lambda v, k: v.prod(),
    "mean(v)": unless_empty(np.mean),
    "last(v)": unless_empty(lambda v: v[-1]),
    "median(v)": unless_empty(np.median),
    "quantile(v, 0.3)": unless_empty(lambda v: np.quantile(v, 0.3)),
    "argmin(v)": unless_empty(np.argmin),
    "argmax(v > 0)": unless_empty(lambda v: np.argmax(v > 0)),
    "any(v > 1)": lambda v, k: (v > 1).any(),
    "all(v > -1)": lambda v, k: (v > -1).all(),
    "cumsum(v)": lambda v, k: v.cumsum(),
    "cumprod(v)": lambda v, k: v.cumprod(),
    "cummin(v) - cummax(v)": lambda v, k: np.minimum.accumulate(v) - np.maximum.accumulate(v),
    "sort(v)": lambda v, k: np.sort(v),
    "diff(v)": lambda v, k: np.diff(v),
    "keep(v, v > 0)": lambda v, k: v[v > 0],
    "keep(v, k > 0)": lambda v, k: v[: v.size * (k > 0)],
    "v[1:]": lambda v, k: v[1:],
    "v[k:-1]": lambda v, k: v[k:-1],
    "v[:k]": lambda v, k: v[:k],
    "v[k]": lambda v, k: v[k] if -v.size <= k < v.size else None,
    "[k, v, 1]": lambda v, k: [k, *v, 1],
    "[10, 20, 30][v > 0]": lambda v, k: np.where(v > 0, 20, 10),
    "npv(0.1 * k, v)": lambda v, k: v @ (1 + 0.1 * k) ** -np.arange(v.size) if v.size else None,
    "irr(v)": unless_empty(real_root),
    "interp(0.2, sort(v), v)": unless_empty(lambda v: np.interp(0.2, np.sort(v), v)),
    "interp(v, [-1, 0, 2], [3, k, 5])": lambda v, k: np.interp(v, [-1, 0, 2], [3, k, 5]),
    "lookup(0, sort(v), v)": lambda v, k: v[(v <= 0).sum() - 1] if (v <= 0).any() else None,
}


@pytest.mark.parametrize("n", [5, "count"], ids=["fixed", "ragged"])
@pytest.mark.parametrize("formula", FORMULAS)
def test_a_function_agrees_with_numpy(formula, n):
    variables = {"count": spec("poisson", mean=3), "k": spec("discrete_uniform", low=-3, high=3)}
    for row in rows_of(120, v=spec("repeat", of=NORMAL, n=n), y=formula, **variables):
        expected = FORMULAS[formula](row["v"], row["k"])
        assert (row["y"] is None) == (expected is None)
        if expected is not None:
            assert np.shape(row["y"]) == np.shape(expected)
            np.testing.assert_allclose(row["y"], expected, rtol=1e-9, atol=1e-12)


@pytest.mark.parametrize("formula", [f for f in FORMULAS if "sum(v *" not in f and "[v" not in f])
def test_a_function_of_a_series_sees_its_points(formula):
    if formula.startswith(("[k", "interp(v", "product", "mean")):
        formula = formula.replace("v", "v[:]")
    path = spec("poisson", rate=1, horizon=3, marks=NORMAL)
    of_points = rows_of(40, p=path, k=1, v="p.mark[:]", y=formula)
    for row, other in zip(rows_of(40, p=path, k=1, v="p.mark", y=formula), of_points, strict=True):
        assert np.array_equal(row["y"], other["y"])


def test_a_long_table_gives_the_bits_of_a_short_one():
    """The entries are binary fractions, whose differences are the same on paper."""
    xs, ys = [(3 * k - 40) / 16 for k in range(30)], [k * k % 7 / 8 for k in range(30)]
    long = {"xs": [*xs, *range(10, 20)], "ys": [*ys, *[ys[-1]] * 10]}
    for formula in ("interp(z, xs, ys)", "lookup(z, xs, ys)"):
        assert rows_of(500, z=NORMAL, y=formula, **long)[0].keys() == {"index", "z", "y", *long}
        tables = (rows_of(500, z=NORMAL, y=formula, **t) for t in ({"xs": xs, "ys": ys}, long))
        assert all(a["y"] == b["y"] for a, b in zip(*tables, strict=True))


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("[1, null, 3]", [1, None, 3]),
        ("[1, null, 3][2]", 3),
        ("median([1, null, 3])", None),
        ("any([1, null])", None),
        ("length([1, null, 3])", 3),
        ("cumsum([1, null, 3])", [1, None, None]),
        ("sort([1, null])", [None, None]),
        ("diff([1, 2, null])", [1, None]),
        ("keep([1, 2, 3], [1, null, 1])", [1, 3]),
        ("[1, 2][null]", None),
        ("[1, 2][null:]", None),
        ("interp(null, [0, 1], [0, 1])", None),
        ("lookup([-1, 0, 5], [0, 1], [7, 8])", [None, 7, 8]),
        ("lookup(1, [0, 1], ['low', 'high'])", "high"),
        ("['a', 'b', 'a'][-1] == 'a'", 1),
        ("where(0, [1, 2][1 + 1], 5)", 5),
        ("irr([-100, 230, -132])", pytest.approx(0.1)),
        ("irr([-1, 2, -1])", 0),
        ("irr([1, -2.2, 1.21])", pytest.approx(0.1, abs=1e-7)),
        ("irr([0, 0, -100, 1, 0])", pytest.approx(-0.99)),
        ("irr([-1e-200, 1e100])", pytest.approx(1e300)),
        ("irr([0, 0])", None),
    ],
)
def test_nulls_labels_and_edges(formula, expected):
    assert value_of(formula) == expected


def test_a_null_count_gives_a_null_vector():
    variables = {"n": "where(index, 2, null)", "v": spec("repeat", of="1", n="n")}
    none, two = rows_of(2, total="sum(v)", size="length(v)", twice="2 * v", **variables)
    assert [none[name] for name in ("v", "total", "size", "twice")] == [None] * 4
    assert [two["total"], two["size"], two["twice"].tolist()] == [2, 2, [2, 2]]


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("w[3]", "from 0 to 2"),
        ("w[-4]", "from -3 to 2"),
        ("w[index + 3]", "within the vector's length"),
        ("w[index + 0.5]", "must be whole"),
        ("w[0.5]", "whole number"),
        ("w[::2]", "no step"),
        ("v + w", "item 0, these vectors differ in length, at 1 and 3"),
        ("interp(1, w, w)", "must increase"),
        ("interp(1, w + index, w)", "must increase"),
        ("quantile(w, 50)", "from 0 to 1"),
        ("npv(-1, w)", "above -1"),
        ("npv(w, 0.1)", "needs a vector"),
        ("[[1, 2], [3, 4]]", "cannot hold lists"),
        ("[1, 'a']", "labels alone"),
        ("[1,000]", "comma"),
        ("p", "pick one, as in p."),
        ("p.y", "the choices are p.t, p.x"),
        ("last(p.x + q.x)", "same fixed times"),
        ("last(p.x * v)", "reduce one"),
    ],
)
def test_refusals(formula, words):
    paths = {"p": spec("brownian", steps=2), "q": spec("brownian", steps=3)}
    with pytest.raises(variates.SpecError, match="variables/y: ") as caught:
        rows_of(y=formula, w=[3, 1, 2], v=spec("repeat", of=NORMAL, n="index + 1"), **paths)
    assert words in str(caught.value)


def test_a_drawdown_sees_the_peak_just_before_a_claim():
    reserve = spec("insurance_risk", reserve=9, premium_rate=1, rate=1, claim=0.7, horizon=6)
    formulas = {"fall": "cummax(p.x) - p.x", "worst": "max(fall)", "peak": "at(cummax(p.x), 3)"}
    for row in rows_of(60, p=reserve, **formulas):
        t, x = row["p"]["t"], row["p"]["x"]
        before = np.append(x[0], x[:-1] + np.diff(t))
        peaks = np.maximum.accumulate(np.maximum(before, x))
        np.testing.assert_allclose(row["fall"], peaks - x, atol=1e-12)
        assert row["worst"] == pytest.approx((peaks - x).max(), abs=1e-12)
        last = np.searchsorted(t, 3) - 1
        assert row["peak"] == pytest.approx(max(peaks[last], x[last] + 3 - t[last]))


def test_a_variable_over_time_gets_the_warning_that_a_measure_would():
    paths = {
        "b": spec("brownian", steps=4),
        "c": spec("compound_poisson", rate=1, horizon=1, jump=1),
    }
    for formula, words in (("max(b.x)", "sees only the grid"), ("sum(c.t > 0)", "closes the")):
        drawn = variates.sample(spec("record", variables={**paths, "y": formula}), seed=1)
        assert words in "".join(drawn.meta["warnings"])


def test_a_short_table_may_stand_in_a_rate_or_an_equation():
    rate = spec("poisson", rate="interp(t, [0, 2], [0, 4]) + lookup(t, [0, 1], [1, 0])", horizon=3)
    assert variates.describe(rate)["expected_count"] == pytest.approx(9)
    steps = spec("sde", initial={"x": 0}, drift={"x": "interp(t, [0, 1], [1, 3])"}, steps=2)
    assert variates.simulate(steps)["x"].tolist() == [[0, 0.5, 1.5]]


def test_measures_that_share_steps_give_what_each_gives_alone():
    texts = [
        "max(x)",
        "max(x) - min(x)",
        "sum(x > 0.3)",
        "sum(x > 0.3) * max(x)",
        "mean(cumsum(x))",
    ]
    walk = spec("random_walk", steps=9, increment=spec("categorical", values=[-0.1, 0.2]))
    for pair in itertools.combinations(texts, 2):
        both = variates.estimate(walk, dict(zip("ab", pair, strict=True)), 99, seed=1)
        alone = [
            variates.estimate(walk, {n: t}, 99, seed=1) for n, t in zip("ab", pair, strict=True)
        ]
        assert both["estimates"] == alone[0]["estimates"] | alone[1]["estimates"]
        assert both["meta"]["warnings"] == [w for each in alone for w in each["meta"]["warnings"]]
