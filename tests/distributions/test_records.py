"""Records: what a row depends on, its types, its nulls and its refusals."""

import hashlib
import pickle

import numpy as np
import pytest
from scipy import stats

import variates
from tests.harness import spec
from tests.harness.refusals import refuses_law, refuses_process
from tests.harness.statistics import assert_law, assert_mean

NORMAL, UNIFORM, EXP = spec("normal"), spec("uniform"), spec("exponential")
DIE, KIND = spec("discrete_uniform", low=1, high=6), spec("categorical", values=["a", "b"])


def record(condition=None, /, **variables):
    return spec("record", variables=variables, condition=condition)


def rows(model, count=50, **more):
    return variates.sample(model, count, seed=1, **more)


def test_a_variable_ignores_the_others_and_the_order_of_keys():
    cases = {"a": NORMAL, "b": spec("gamma", shape="1 + u")}
    model = record(u=UNIFORM, k=KIND, x=spec("switch", on="k", cases=cases))
    backwards = spec("switch", on="k", cases=dict(reversed(cases.items())))
    other = record(x=backwards, first=EXP, k=KIND, u=UNIFORM)
    assert rows(other).fields == ("index", "x", "first", "k", "u")
    assert (
        rows(model)["x"].tolist()
        == rows(other)["x"].tolist()
        == rows(model, fields=["x"])["x"].tolist()
    )


def test_fields_leave_the_rest_undrawn():
    assert rows(record(a=NORMAL, broken="log(-abs(a))"), fields=["a"]).fields == ("index", "a")


def test_a_name_hides_a_constant_or_a_function():
    got = rows(
        record(e=3, sum=4, größe="e + sum + pi", राशि=spec("constant", value="e * max(sum, 1)"))
    )[0]
    assert got == {"index": 0, "e": 3, "sum": 4, "größe": 7 + np.pi, "राशि": 12}


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        *(
            (t, "i")
            for t in ("k + 1", "-k % 4", "u < 0.5", "floor(u)", "round(u)", "max(k, 2, 3)", "index")
        ),
        *((t, "f") for t in ("k / 1", "k^2", "k * 0.5", "round(u, 1)", "where(k > 2, k, u)")),
    ],
)
def test_integers_stay_integers(text, kind):
    assert rows(record(k=DIE, u=UNIFORM, x=text))["x"].dtype.kind == kind


def test_a_large_integer_may_feed_a_real():
    assert rows(record(k=2**40, x="0.5 * (k * k)"))[0]["x"] == 2.0**79


def test_labels_are_compared_and_chosen_by_their_text():
    other = spec("categorical", values=["c", "b"])
    got = rows(
        record(k=KIND, j=other, same="k == j", mixed="where(index % 2, k, j)", word="'z'"), 200
    )
    assert (got["same"] == ((got["k"] == "b") & (got["j"] == "b"))).all()
    assert (got["mixed"] == np.where(got["index"] % 2, got["k"], got["j"])).all()
    assert set(got["word"]) == {"z"}


@pytest.mark.parametrize(
    "dependent",
    [
        "m + 1",
        spec("normal", mean="m"),
        spec("poisson", mean="m"),
        spec("categorical", values=["x", "y"], weights=["m", 1]),
        spec("dirichlet", alpha=["m", 1]),
        spec("affine", of=spec("gamma", shape="m")),
        spec("truncated", of=spec("normal", mean="m"), low=0),
        spec("truncated", of=spec("normal", mean="m"), low=0, method="rejection"),
        spec("sum", of=EXP, n="m"),
        spec("switch", on="m", cases={"2": EXP}),
        spec("formula", variables={"z": spec("normal", sd="m")}, value="z"),
    ],
    ids=str,
)
def test_a_null_parameter_gives_a_null(dependent):
    got = rows(record(m="where(index % 3, 2, null)", x=dependent, flag="is_null(x)"), 9)
    assert np.reshape(got["flag"], (9, -1)).all(axis=1).tolist() == [True, False, False] * 3
    assert [row["x"] is None for row in got] == [True, False, False] * 3


def test_a_case_is_checked_only_on_its_own_rows():
    cases = {"true": spec("normal", sd="z"), "false": None}
    got = rows(record(z=NORMAL, x=spec("switch", on="z > 0", cases=cases)), 20_000)
    assert (np.isnan(got["x"]) == (got["z"] <= 0)).all()
    assert_law((got["x"] / got["z"])[got["z"] > 0], stats.norm())


def test_a_case_is_found_in_any_unit():
    got = rows(record(k=DIE, x=spec("switch", on="k * 0.1", cases={"0.3": 1}, default=0)), 200)
    assert (got["x"] == (got["k"] == 3)).all()


def test_a_condition_can_guard_a_parameter():
    got = rows(record("s > 1", s=NORMAL, x=spec("normal", sd="s - 1")), 50_000)
    assert_law(got["s"], stats.truncnorm(1, np.inf))
    assert_law(got["x"] / (got["s"] - 1), stats.norm())


def test_a_formula_sees_the_record_around_it():
    beyond = spec("formula", variables={"z": EXP}, value="z - a", condition="z > a")
    got = rows(record(a=UNIFORM, x=spec("sum", of=beyond, n="1 + index % 2")), 40_000)
    assert_law(stats.gamma.cdf(got["x"], 1 + got["index"] % 2), stats.uniform())


def test_a_formula_fills_a_slot_with_no_warning():
    service = spec("formula", variables={"a": EXP, "b": EXP}, value="(a + b) / 4")
    paths = variates.simulate(spec("queue", rate=1, service=service, customers=50), 1000, seed=1)
    assert_law(paths["service"].ravel(), stats.gamma(2, scale=0.25))
    assert paths.meta["warnings"] == []


def test_marks_are_rows_that_know_their_time():
    marks = record(size=spec("exponential", mean="1 + t"), big="where(size > 3, 'yes', null)")
    paths = variates.simulate(spec("poisson", rate=20, horizon=4, marks=marks), 500, seed=1)
    size = paths["size"].values
    assert_law(size / (1 + paths["t"].values), stats.expon())
    assert paths["big"].values.tolist() == ["yes" if each > 3 else None for each in size]


def test_estimates_measure_the_same_rows():
    model = record(
        k=KIND, x=spec("exponential", mean="where(k == 'a', 1, 5)"), unused="log(-1 - x)"
    )
    got = variates.estimate(model, {"b": "where(k == 'b', x, null)", "i": "index"}, 5000, seed=1)
    table = rows(model, 5000, fields=["k", "x"])
    assert got["estimates"]["b"]["mean"] == pytest.approx(table["x"][table["k"] == "b"].mean())
    assert got["estimates"]["i"]["mean"] == 4999 / 2
    assert_mean(table["x"], 3)


def test_describe_gives_the_laws_that_are_known():
    model = record("c > 0", k=KIND, a=EXP, b=spec("normal", mean="a"), c=NORMAL, d="a")
    told = variates.describe(model, at=[1, "a"])
    assert list(told["variables"]) == ["k", "a"]
    assert told["variables"]["k"]["pdf"] == [0, 0.5]
    assert told["variables"]["a"]["cdf"] == [pytest.approx(1 - 1 / np.e), None]
    assert rows(told["spec"])[:] == rows(model)[:]


def test_spec_objects_nest_and_pickle():
    laws = variates.distributions
    model = laws.Record(variables={"a": laws.Uniform(), "b": laws.Normal(mean="a"), "c": "a + b"})
    expected = rows(record(a=UNIFORM, b=spec("normal", mean="a"), c="a + b"))[:]
    assert rows(model)[:] == rows(pickle.loads(pickle.dumps(model)))[:] == expected


def test_items_are_found_by_key():
    index = int.from_bytes(hashlib.sha256(b"c-1042").digest()[:8], "big") >> 11
    padded = int.from_bytes(hashlib.sha256(b"07").digest()[:8], "big") >> 11
    model = record(x=spec("gamma", shape="1 + index % 3"))
    for sampling in ("independent", "antithetic"):
        got = variates.sample(model, seed=1, items=["c-1042", 7, "7", "07"], sampling=sampling)
        assert got[:] == [
            rows(model, 1, offset=i, sampling=sampling)[0] for i in (index, 7, 7, padded)
        ]


@pytest.mark.parametrize(
    ("given", "number"),
    [("1/60", 1 / 60), ("2 * pi", 2 * np.pi), ("sqrt(4)", 2)],
)
def test_an_expression_with_no_variables_is_a_number_anywhere(given, number):
    def described(x):
        laws = (
            spec("exponential", rate=x),
            spec("empirical", data=[0, x]),
            spec("constant", value=x),
        )
        processes = (
            spec("brownian", times=[x], drift=[x]),
            spec("ornstein_uhlenbeck", reversion=x, initial=x),
            spec("queue", rate=0.1, service=x, horizon=x),
        )
        return [variates.describe(each)["spec"] for each in (*laws, *processes)]

    assert described(given) == described(number)


@pytest.mark.parametrize(
    ("model", "pointer", "words"),
    [
        (record(a="b + 1", b=spec("normal", mean="a")), "/variables/a", "a uses b uses a"),
        (record(cost=NORMAL, b="2 * cots"), "/variables/b", "did you mean 'cost'"),
        (record(index=NORMAL), "/variables/index", "reserved"),
        (record(**{"unit cost": 1}), "/variables/unit cost", "not a name"),
        (record(a=record(b=1)), "/variables/a", "use formula"),
        (spec("affine", of=record(b=1)), "/of", "use formula"),
        (spec("normal", sd="k"), "/sd", "inside a record"),
        (spec("switch", on="k", cases={"1": 1}), "/on", "inside a record"),
        (
            record(b=spec("normal", sd="3 - index")),
            "/variables/b/sd",
            "item 3, '3 - index' must be greater than 0",
        ),
        (
            record(b=spec("binomial", trials="index / 2", p=0.5)),
            "/variables/b/trials",
            "whole number, not 0.5",
        ),
        (
            record(b=spec("uniform", low="index", high=2)),
            "/variables/b/high",
            "item 2: must be greater than low (2)",
        ),
        (
            record(b=spec("sum", terms=[EXP, spec("gamma", shape="-index")])),
            "/variables/b/terms/1/shape",
            "item 0",
        ),
        (
            record(b=spec("categorical", values=[1, 2], probabilities=["index", 1])),
            "/variables/b/probabilities",
            "item 1",
        ),
        (
            record(b=spec("truncated", of=UNIFORM, low="index")),
            "/variables/b/low",
            "item 1: the range holds none",
        ),
        (
            record(b=spec("truncated", of=UNIFORM, low="index", method="rejection")),
            "/variables/b/low",
            "item 1",
        ),
        (
            record(a="index", b=spec("empirical", data=[0, "a"])),
            "/variables/b/data/1",
            "cannot vary",
        ),
        (record(a="index", b=spec("permutation", n="a")), "/variables/b/n", "cannot vary"),
        (
            record(a="index + 1", b=spec("erlang", shape="a", method="convolution")),
            "/variables/b/shape",
            "cannot vary",
        ),
        (record(k=KIND, b=spec("normal", mean="k")), "/variables/b/mean", "gives a label"),
        (record(k=KIND, b="where(k == 'a', k, 1)"), "/variables/b", "two labels"),
        (record(a=NORMAL, b="a == null"), "/variables/b", "is_null"),
        (record(b="log(2 - index)"), "/variables/b", "infinite for item 2"),
        (record(b="(index * 4e15) % 7"), "/variables/b", "2^53, for item 3"),
        (record(b=spec("lognormal", log_mean="300 * index")), "/variables/b", "overflowed"),
        (
            record(b=spec("switch", on="index", cases={"0": 1})),
            "/variables/b/cases",
            "item 1, there is no case for 1",
        ),
        (
            record(k=KIND, b=spec("switch", on="k", cases={"c": 1})),
            "/variables/b/cases/c",
            "unknown label",
        ),
        (
            record(b=spec("switch", on="index", cases={"0": 1}, default="'x'")),
            "/variables/b/default",
            "all give",
        ),
        (record("a > 30", a=NORMAL), "/condition", "too low"),
        (record("index < 3", a=NORMAL), "/condition", "too low"),
        (record("index != 3", a=NORMAL), "/condition", "for item 3"),
        (record(**{f"v{i}": 1 for i in range(1001)}), "/variables", "limit"),
    ],
)
def test_a_mistake_points_at_its_variable(model, pointer, words):
    refuses_law(model, pointer, words, count=10)


def test_a_fault_in_marks_names_the_path_and_the_time():
    arrivals = spec("poisson", rate=5, horizon=9, marks=record(x=spec("normal", sd="1 - t")))
    refuses_process(arrivals, "/marks/variables/x/sd", "for path 0 at t = ")
    refuses_process(
        {**arrivals, "marks": record(count=1)}, "/marks/variables/count", "another name"
    )


def test_limits_count_the_terms_of_a_compound_sum():
    model = record(n=spec("poisson", mean=1e8), x=spec("sum", of=EXP, n="n"))
    with pytest.raises(variates.LimitError, match="max_draws"):
        rows(model, 10_000)
    assert len(rows(model, 10_000, fields=["n"])) == 10_000


def test_a_thousand_variables_may_form_one_chain():
    chain = {f"v{i}": spec("normal", mean=f"v{i - 1}" if i else 0) for i in range(1000)}
    assert_law(rows(record(**chain), 2000, fields=["v999"])["v999"], stats.norm(0, 1000**0.5))


TENTHS = spec("categorical", values=[0.1, 0.2])


@pytest.mark.parametrize(
    "b",
    [
        TENTHS,
        "0.1 * (1 + index % 2)",
        {**TENTHS, "weights": ["a", 1]},
        spec("switch", on="index % 2", cases={"0": 0.1, "1": "0.3 - 0.1"}),
        spec("formula", variables={"k": DIE}, value="ceil(k / 3) / 10"),
        spec("sum", of=0.1, n="1 + index % 2"),
    ],
)
def test_decimals_work_out_as_on_paper(b):
    fits = spec("binomial", trials="30 * (a + b)", p=1)
    got = rows(record("a + b <= 0.3", a=TENTHS, b=b, total="a + b", fits=fits), 200)
    tenths = np.rint(10 * got["a"]) + np.rint(10 * got["b"])
    assert set(tenths) == {2, 3}
    assert (got["total"] == tenths / 10).all()
    assert (got["fits"] == 3 * tenths).all()


@pytest.mark.parametrize(
    ("text", "nullable"),
    [
        ("where(is_null(a), 0, 2 * a)", False),
        ("where(not is_null(a), a, 0)", False),
        ("where(is_null(a) or is_null(b), 0, a + b)", False),
        ("where(a > 0, a, 0)", False),
        ("where(a > 0, 0, a)", True),
        ("where(is_null(a), 0, a + b)", True),
        ("where(is_null(a) and is_null(b), 0, a)", True),
        ("where(is_null(a), null, a)", True),
    ],
)
def test_a_guarded_null_may_stand_for_a_number(text, nullable):
    variables = {"a": "where(index % 2, 1, null)", "b": "where(index % 3, 1, null)"}
    model = spec("recurrence", steps=1, initial={"x": 0}, variables=variables, next={"x": text})
    assert any(row["y"] is None for row in rows(record(**variables, y=text), 6)) == nullable
    if nullable:
        with pytest.raises(variates.SpecError, match="can be null"):
            variates.simulate(model)
    else:
        assert np.isfinite(variates.simulate(model, 6)["x"]).all()
