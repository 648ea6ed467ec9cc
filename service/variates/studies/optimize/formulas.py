"""An objective and its constraints: formulas in the decisions and in statistics of the measures."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from variates.core.arrays import Matrix
from variates.core.errors import Path, SpecError, errors_under, quote
from variates.expressions.formula import UserFunction, read_formula
from variates.expressions.parser import CONSTANTS, KEYWORDS
from variates.expressions.tokens import fault_at, tokenize
from variates.reading.hints import unknown_name
from variates.studies.optimize.terms import ARITIES, Linearised, Term
from variates.studies.phrases import Tokens, bare, end_of_bracket, split, text_of

_STAND_IN = "\N{MODIFIER LETTER SMALL S}"  # short enough for the place of any term
_ORDERS = ("<", "<=", ">", ">=")
_ROUNDING = 2.0**-50


def _term_of(call: Tokens, measures: Collection[str]) -> Term:
    name, (first, *others) = call[0], split(call[2:-1], ",")[0]
    if len(others) + 1 != ARITIES[name.text] or len(first) != 1 or not all(others):
        form = f"{name.text}(m{', 0.95' * (ARITIES[name.text] - 1)})"
        detail = f"write {form}, where m is the name of one of the measures"
        raise fault_at(name.position, f"{detail}; put any formula in measures")
    measure = first[0].text[1:-1] if first[0].kind == "label" else first[0].text
    if measure not in measures:
        raise fault_at(first[0].position, unknown_name("measure", measure, measures))
    p = read_formula(text_of(others[0])) if others else 0.5
    if not (isinstance(p, float) and 0 < p < 1):
        raise fault_at(others[0][0].position, "p must be above 0 and below 1, as in 0.95")
    return Term(name.text, measure, p if others else 0.0)


class Criterion:
    """A formula, at `path` in the request."""

    def __init__(
        self, tokens: Tokens, path: Path, decisions: Sequence[str], measures: Collection[str]
    ) -> None:
        self.path, kept, place = path, [], 0
        self.terms: list[Term] = []
        while place < len(tokens):
            token, after = tokens[place], place + 1
            is_called = token.kind == "name" and after < len(tokens) and tokens[after].text == "("
            if is_called and token.text in ARITIES:
                after += end_of_bracket(tokens[after:]) + 1
                if (term := _term_of(tokens[place:after], measures)) not in self.terms:
                    self.terms.append(term)
                token = token._replace(text=f"{_STAND_IN}{self.terms.index(term)}")
            elif token.text in decisions and not is_called:
                pass
            elif token.kind == "name" and not (is_called or token.text in (*KEYWORDS, *CONSTANTS)):
                detail = unknown_name("decision", token.text, decisions)
                if token.text in measures:
                    detail = (
                        f"{quote(token.text)} has a value for each item; write "
                        f"mean({token.text}), or its sd, quantile, mean_above or mean_below"
                    )
                raise fault_at(token.position, detail)
            kept.append(token)
            place = after
        names = (f"{_STAND_IN}{number}" for number in range(len(self.terms)))
        self._function = UserFunction(text_of(kept), *decisions, *names)
        self.is_one_term = len(bare(kept)) == 1 == len(self.terms)

    def at(self, points: Matrix) -> Matrix:
        """For each row, which holds the decisions and then the terms."""
        with np.errstate(all="ignore"):
            return self._function.at(*np.ascontiguousarray(points.T))

    def estimate(self, point: Sequence[float], known: Mapping[Term, Linearised]) -> Linearised:
        terms = [known[term] for term in self.terms]
        if self.is_one_term and math.isfinite(terms[0].value + terms[0].error):
            return terms[0]
        # The slope is taken across a standard error, so that a kink within reach shows.
        steps = np.array([term.error or 0.0 for term in terms])
        rows = np.tile([*point, *(term.value for term in terms)], (1 + 2 * len(terms), 1))
        rows[1:, len(point) :] += np.concatenate([np.diag(steps), -np.diag(steps)])
        value, *others = self.at(rows).tolist()
        if not math.isfinite(value + steps.sum()):
            raise SpecError("is undefined or infinite; guard it with where(...)", *self.path)
        parts = []
        for term, step, up, down in zip(terms, steps, others, others[len(terms) :], strict=False):
            rises = [each for each in (up - value, value - down) if math.isfinite(each)] or [0.0]
            if step and term.influences is not None:
                parts.append(term.influences * (sum(rises) / len(rises) / step))
        return Linearised(value, np.sum(parts, axis=0) if parts else None)


class Relation(NamedTuple):
    """An inequality, or an equation."""

    text: str
    left: Criterion
    sign: str
    right: Criterion

    @property
    def terms(self) -> list[Term]:
        return self.left.terms + self.right.terms

    @property
    def direction(self) -> float:
        """What turns left less right into an excess, which must not be above 0."""
        return -1.0 if ">" in self.sign else 1.0

    def allows(self, excess: float) -> bool:
        return excess <= 0 if "=" in self.sign else excess < 0

    def excesses(self, points: Matrix, on_paper: bool = False) -> Matrix:
        """Of one in the decisions alone. `on_paper`, sides that differ by rounding are equal."""
        left, right = self.left.at(points), self.right.at(points)
        with np.errstate(all="ignore"):
            excess = np.nan_to_num(self.direction * (left - right), nan=1e300)
            tie = on_paper & (
                np.abs(excess) <= _ROUNDING * (np.abs(points).sum(axis=1) + np.abs(right))
            )
        return np.where(tie & np.isfinite(right), 0.0, excess)


def read_criterion(
    text: str, path: Path, decisions: Sequence[str], measures: Collection[str]
) -> Criterion:
    with errors_under(*path):
        tokens = tokenize(text)[:-1]
        for sign in split(bare(tokens), *_ORDERS, "==")[1]:
            detail = "this is true or false, and not a number to improve"
            raise fault_at(sign.position, f"{detail}; put it in subject_to, or in solve")
        return Criterion(tokens, path, decisions, measures)


def read_relation(
    text: str, path: Path, decisions: Sequence[str], measures: Collection[str]
) -> Relation:
    """An equation in `solve`, and an inequality elsewhere."""
    with errors_under(*path):
        sides, signs = split(bare(tokenize(text)[:-1]), *_ORDERS, "==", "!=", "and", "or")
        found = [sign.text for sign in signs]
        if path == ("solve",) and not (found == ["=="] and all(sides)):
            raise SpecError("must be one equation, as in mean(ruined) == 0.05")
        if path != ("solve",) and not (len(found) == 1 and found[0] in _ORDERS and all(sides)):
            remedy = "give each on its own"
            if "==" in found:
                remedy = "to make decisions add up, drop one and state it by a formula of the rest"
            raise SpecError(f"must be one inequality, as in mean(short) <= 0.1; {remedy}")
        left, right = (Criterion(side, path, decisions, measures) for side in sides)
    return Relation(text, left, found[0], right)
