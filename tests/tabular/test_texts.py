"""Patterns and templates, against Python's `re` and `format`, and under fuzzing."""

import random
import re
from collections import Counter
from contextlib import suppress

import orjson
import pytest
from scipy import stats

import variates
from tests.harness import spec

pytestmark = pytest.mark.filterwarnings("ignore::variates.SpecWarning")

REGEX_PARTS = [
    *"ab0-é日😀 ,()|?[]{}^$*+.\\",
    *(r"\d", r"\w", r"\.", r"\s", "[a-f]", "[é-ü0]", "[z-a]", "[^a]", r"[\d_-]", "(a|bc)", "(?:"),
    *("{2}", "{0,3}", "{3,1}", "{2,}", "{999}", "\0", "\n"),
]
TEMPLATE_PARTS = [
    *"{}:.%0é fd!r[",
    *("{{", "}}", "{n}", "{n:04}", "{x:.2f}", "{x:07.1f}", "{d:%Y-%m}", "{kind}", "{index}"),
    *("{n", "{x:", "{d:", "%H", "%q", "{n.__class__}", "{0}", "{}", "{n:99999}", "{x:.400f}"),
]
VARIABLES = {
    "n": spec("discrete_uniform", low=-200, high=20_000),
    "x": spec("normal", sd=100),
    "d": spec("datetime", low="1000-01-01", high="9999-01-01"),
    "kind": spec("categorical", values=["é", "", 'a "b"']),
}


class Iso:
    def __init__(self, moment):
        self.moment = moment

    def __format__(self, form):
        return format(self.moment, form or "%Y-%m-%dT%H:%M:%SZ")


def matches(regex, count=20):
    return variates.sample(spec("pattern", regex=regex), count, seed=1).tolist()


def filled(template, count=1, **variables):
    model = spec("record", variables={**variables, "y": spec("text", template=template)})
    return list(variates.sample(model, count, seed=1))


def jumbles(parts, count):
    rng = random.Random(1)
    return ("".join(rng.choices(parts, k=rng.randint(1, 5))) for _ in range(count))


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_any_pattern_is_refused_or_matched():
    accepted = 0
    for regex in jumbles(REGEX_PARTS, 3000):
        with suppress(variates.SpecError):
            assert all(re.fullmatch(regex, each, re.ASCII) for each in matches(regex)), regex
            accepted += 1
    assert accepted > 300


def test_any_template_is_refused_or_filled_as_python_would():
    accepted = 0
    for template in jumbles(TEMPLATE_PARTS, 1500):
        with suppress(variates.SpecError):
            for row in filled(template, 4, **VARIABLES):
                assert row["y"] == template.format(**row | {"d": Iso(row["d"])}), template
            accepted += 1
    assert accepted > 150


def test_each_choice_is_even():
    chances = {"": 1 / 4, "x": 1 / 4} | {a + b: 1 / 18 for a in "abé" for b in "abé"}
    counts = Counter(matches("^(x?|[a-baé]{2})$", 36_000))
    assert counts.keys() == chances.keys()
    expected = [36_000 * chances[each] for each in counts]
    assert stats.chisquare(list(counts.values()), expected).pvalue > 1e-7


@pytest.mark.parametrize(
    ("template", "x", "expected"),
    [
        ("{x:.2f}", 2.675, "2.68"),
        ("{x:.1f}", -0.04, "0.0"),
        ("{x:.0f}", 0.5, "1"),
        ("{x}", 1e21, orjson.dumps(1e21).decode()),
        ("a{x}", "where(index > 0, 1, null)", None),
    ],
)
def test_a_number_is_rounded_as_on_paper_and_spelt_as_in_json(template, x, expected):
    assert filled(template, x=x)[0]["y"] == expected


def test_a_template_takes_other_texts():
    own = {"id": spec("uuid"), "code": spec("pattern", regex=r"[A-Z]{1,3}\d")}
    for row in filled("{code}/{id}", 50, **own):
        assert row["y"] == f"{row['code']}/{row['id']}"


@pytest.mark.parametrize(
    ("variable", "words"),
    [
        (spec("pattern", regex="a*"), "'\\*'"),
        (spec("pattern", regex="(a{16}){17}"), "256"),
        (spec("text", template="{id}" * 8), "256"),
        (spec("text", template="{idd}"), "did you mean"),
        ("id == 'a'", "template"),
    ],
)
def test_refusals(variable, words):
    with pytest.raises(variates.SpecError, match=words):
        variates.sample(spec("record", variables={"id": spec("uuid"), "y": variable}), 1, seed=1)


def test_a_text_in_a_query_may_start_with_a_bracket(http):
    def values(route):
        return http.get(f"/v1/variates/{route}&count=2").raise_for_status().json()["values"]

    assert values("pattern?regex=[7]{3}") == ["777", "777"]
    assert values("text?template={index}") == ["0", "1"]
