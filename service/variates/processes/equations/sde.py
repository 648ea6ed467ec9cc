"""Stochastic differential equations."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from variates.core.arrays import Matrix
from variates.core.block import Block
from variates.core.domain import REAL
from variates.core.errors import Path, SpecError, errors_under, quote
from variates.core.memo import memoized
from variates.distributions.parameters.correlations import repaired_factor
from variates.distributions.records.copulas.elliptical import Coefficients
from variates.distributions.records.entries import (
    MOST_ENTRIES,
    Computed,
    check_name,
    read_expression,
)
from variates.expressions.formula import FormulaText
from variates.numerics import covariance
from variates.processes.equations.base import plain_number, resolved_formula
from variates.processes.equations.interventions import Intervened, Interventions
from variates.processes.equations.schemes import Scheme
from variates.processes.equations.stability import warn_of_long_steps
from variates.processes.gaussian.grid import ContinuousTime
from variates.reading.hints import unknown_name
from variates.specs.family import OneOf
from variates.specs.fields import Counting, Flag, Items
from variates.specs.listing import Example, Listing, ProcessGroup
from variates.specs.preparation import Preparation, table
from variates.specs.samplers import NO_PLACES, BlockSampler, Places
from variates.specs.spec import prepared_method
from variates.specs.varying import Context
from variates.streams.source import Source

Diffusion = Computed | dict[str, Computed]


def _by_name(value: Any, read: Callable[[Any], Any]) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise SpecError(f'must be an object such as {{"x": "0.3 * x"}}, not {quote(value)}')
    if len(value) > MOST_ENTRIES:
        raise SpecError(f"{len(value):,} entries is over the limit of {MOST_ENTRIES:,}; use fewer")
    entries = {}
    for name, each in value.items():
        with errors_under(str(name)):
            entries[check_name(name)] = read(each)
    return entries


def _read_diffusion(value: Any) -> Diffusion:
    if not isinstance(value, Mapping):
        return read_expression(value)
    if "type" in value:
        raise SpecError("is not a law: the noise is normal, so give its size, as in 0.3 * x")
    return _by_name(value, read_expression)


_Text = FormulaText | float
_DRIFTS = OneOf(lambda value: _by_name(value, read_expression), dict[str, _Text])
_DIFFUSIONS = OneOf(
    lambda value: _by_name(value, _read_diffusion), dict[str, _Text | dict[str, _Text]]
)


class Sde(Intervened, ContinuousTime):
    """Your own Itô equation, dx = drift dt + diffusion dW, in any number of states.

    It is solved from time 0 by small steps, so it is approximate: raise `substeps` until the answer
    settles. A state that becomes undefined or infinite is an error, so write sqrt(max(x, 0)) where
    a step could take x below 0.
    """

    type: Literal["sde"] = "sde"
    drift: Annotated[dict[str, Computed], _DRIFTS] = Field(default_factory=dict)
    """For each state, an expression in the states, the constants and `t`. A missing one is 0."""
    diffusion: Annotated[dict[str, Diffusion], _DIFFUSIONS] = Field(default_factory=dict)
    """The same, for a noise that has the state's name. Or an object from the names of noises,
    which states may share, to expressions."""
    noises: Annotated[Items[str], Field(max_length=MOST_ENTRIES)] | None = None
    """The names of all the noises, in the order of a `correlation` matrix."""
    correlation: Coefficients | None = None
    """That of every pair of noises, or a matrix in the order of `noises`. It may be singular."""
    repair: Flag | None = None
    """Whether an indefinite matrix is replaced by the nearest valid one, with a warning."""
    substeps: Counting = 1
    """The number of equal steps from one point of the grid to the next."""

    series = {"t": "The times of the grid. Each state is a series too, under its own name."}
    listing = Listing(ProcessGroup.EQUATIONS)
    examples = [
        Example(
            "Mean reversion",
            {"initial": {"x": 1}, "drift": {"x": "2 * (1 - x)"}, "diffusion": {"x": "0.3 * x"}},
        ),
        Example(
            "A price and a rate",
            {
                "initial": {"price": 100, "rate": 0.03},
                "drift": {"price": "rate * price", "rate": "0.5 * (0.04 - rate)"},
                "diffusion": {"price": "0.2 * price", "rate": 0.01},
                "correlation": -0.3,
                "method": "milstein",
            },
        ),
    ]

    def terms(self, state: str) -> Iterator[tuple[Path, str | None, Computed]]:
        """The place, noise and expression of each, with the drift first. That has no noise."""
        if state in self.drift:
            yield ("drift", state), None, self.drift[state]
        if isinstance(diffusion := self.diffusion.get(state, {}), dict):
            yield from ((("diffusion", state, n), n, diffusion[n]) for n in sorted(diffusion))
        else:
            yield ("diffusion", state), state, diffusion

    def resolved_fields(self, context: Context) -> dict[str, Any]:
        fields, scope = self.resolved_start(context)
        fields["interventions"] = self.resolved_interventions(scope, context)
        scope |= dict.fromkeys(("t", *self.initial), REAL)

        def resolved(value: Any, key: str) -> Any:
            with errors_under(key):
                if isinstance(value, dict):
                    return {name: resolved(each, name) for name, each in value.items()}
                plain_number(formula := resolved_formula(value, scope))
                return formula

        for field in ("drift", "diffusion"):
            self.require_states(field)
            fields[field] = resolved(getattr(self, field), field)
        return fields

    @memoized
    def _owners(self) -> dict[str, list[str]]:
        """The states that each noise drives, in the order of the noises' names."""
        owners: dict[str, list[str]] = {}
        for state in sorted(self.diffusion):
            for _, noise, _ in self.terms(state):
                owners |= {noise: [*owners.get(noise, ()), state]} if noise else {}
        return dict(sorted(owners.items()))

    @property
    def noise_names(self) -> list[str]:
        return list(self._owners if self.noises is None else self.noises)

    def _check_noises(self) -> None:
        names = self.noise_names
        for index, name in enumerate(names):
            if name not in self._owners:
                raise SpecError(unknown_name("noise", name, self._owners), "noises", index)
            if name in names[:index]:
                raise SpecError(f"{quote(name)} is listed already; list it once", "noises", index)
        for name in sorted(self._owners.keys() - set(names))[:1]:
            raise SpecError(f"lacks {quote(name)}; list every noise", "noises")
        if not isinstance(self.correlation, tuple):
            return
        if self.noises is None:
            detail = "is required with a matrix, to give its order; list the noises' names"
            raise SpecError(detail, "noises")
        covariance.check_square(self.correlation, "correlation")
        covariance.check_unit_diagonal(self.correlation, "correlation")
        if len(self.correlation) != len(names):
            detail = f"has {len(self.correlation)} rows, for {len(names)} noises; make them agree"
            raise SpecError(detail, "correlation")

    def _check_for_milstein(self) -> None:
        for state in self.diffusion:
            terms = [term for term in self.terms(state) if term[1]]
            for path, noise, text in terms:
                others = sorted(text.names.intersection(self.initial) - {state})
                if others or len(terms) > 1 or len(self._owners[str(noise)]) > 1:
                    fault = "has several noises" if len(terms) > 1 else "shares its noise"
                    fault = f"uses {others[0]}" if others else fault
                    raise SpecError(
                        "milstein needs each state to have its own noise, and a diffusion that "
                        f"uses no other state, but {'/'.join(map(str, path))} {fault}; use euler",
                        "method",
                    )

    def check(self) -> None:
        super().check()
        if len(self._owners) > MOST_ENTRIES:
            raise SpecError(f"has over {MOST_ENTRIES:,} noises; use fewer", "diffusion")
        self._check_noises()
        if self.method == "milstein":
            self._check_for_milstein()

    def review(self, preparation: Preparation) -> None:
        super().review(preparation)
        limits, steps = preparation.limits, (self.fixed_points - self.skipped) * self.substeps
        limits.enforce("max_points", steps, "each substep counts, so take fewer", "substeps")
        limits.enforce("max_dimension", len(self._owners), "use fewer noises", "diffusion")
        if self.correlation is not None and len(self._owners) < 2:
            preparation.warn("has no effect, as there are not two noises", "correlation")

    def _is_driven(self, state: str) -> bool:
        return any(noise and plain_number(text) != 0 for _, noise, text in self.terms(state))

    @memoized
    def has_noise(self) -> bool:
        return super().has_noise or any(map(self._is_driven, self.diffusion))

    def has_atoms(self, name: str) -> bool:
        return not self._is_driven(name) and super().has_atoms(name)

    @table
    def factor(self, preparation: Preparation) -> Matrix | None:
        """C such that the noises are C z, for independent z. None if they are independent."""
        if not self.correlation or (size := len(self._owners)) < 2:
            return None
        preparation.make_room_for_factor(size, "correlation", repair=bool(self.repair))
        matrix = np.full((size, size), self.correlation)
        np.fill_diagonal(matrix, 1.0)
        factored = repaired_factor(matrix, bool(self.repair), "correlation")
        factored.report(preparation, "correlation")
        return factored.factor

    def theory(self, preparation: Preparation) -> dict[str, Any]:
        return {**super().theory(preparation), "noises": self.noise_names}

    def _solved(self, preparation: Preparation, corrected: bool) -> BlockSampler:
        start, cost = self.starter(preparation)
        interventions = Interventions(self, preparation)
        scheme = Scheme(self, self.factor(preparation), corrected, interventions)
        warn_of_long_steps(self, scheme, start, preparation)

        def draw(source: Source, places: Places = NO_PLACES) -> Block:
            columns = start(source)
            return self.block(scheme.run(source, columns, places), columns)

        sampler = self.paths(draw, cost + scheme.cost + interventions.cost)
        return replace(sampler, draw_into=draw, block_cost=interventions.block_cost)

    @prepared_method("euler", exact=False)
    def _by_euler(self, preparation: Preparation) -> BlockSampler:
        """Euler-Maruyama: a step of length h adds drift h + diffusion ΔW.

        The error of a mean is of order h, and that of a path of order sqrt(h).
        """
        return self._solved(preparation, corrected=False)

    @prepared_method("ziggurat", exact=False)
    def _by_ziggurat(self, preparation: Preparation) -> BlockSampler:
        """The fastest: `euler`, with ΔW from the normal law's `ziggurat`."""
        return self._solved(preparation, corrected=False)

    @prepared_method("milstein", exact=False)
    def _by_milstein(self, preparation: Preparation) -> BlockSampler:
        """Add b b' (ΔW² - h) / 2 to Euler's step, for the diffusion b and its exact derivative.

        The error of a path is then of order h. Each state must have its own noise, and its
        diffusion may use no other state.
        """
        return self._solved(preparation, corrected=True)
