"""The recurrence: states that follow the user's rule from one step to the next."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any, Literal

from pydantic import Field

from variates.core.block import Block
from variates.core.domain import INTEGER, REAL, Domain
from variates.core.errors import errors_under
from variates.core.memo import memoized
from variates.distributions.records.copulas import Dependence, resolve_copulas
from variates.distributions.records.dependence import (
    warn_of_unmet_correlations,
    warn_of_unused_members,
)
from variates.distributions.records.entries import Entry, RowExpression, domain_of, resolved_entry
from variates.distributions.records.graph import Graph, nature_of
from variates.distributions.records.variables import resolve_variables
from variates.distributions.sampling.trial_runs import trial_cost
from variates.processes.equations.abreast import RuleAbreast
from variates.processes.equations.base import (
    Entries,
    Equations,
    plain_number,
    require_number,
    resolved_formula,
)
from variates.processes.equations.close_calls import TRIAL_PATHS, TRIAL_STEPS, close_calls, deciding
from variates.processes.equations.forecasts import Forecast
from variates.processes.equations.iteration import Iteration
from variates.processes.equations.rule import StepRule
from variates.processes.stepped import Stepped
from variates.specs.listing import Example, Listing, ProcessGroup
from variates.specs.preparation import Preparation
from variates.specs.samplers import NO_PLACES, BlockSampler, Places
from variates.specs.spec import prepared_method
from variates.specs.varying import Context
from variates.streams.source import Source

_MOST_ROUNDS = 32
_STEPS_OF_A_SHORT_TRIAL = 16
_REMEDY = "lower the count or the steps, or give the laws fixed parameters and scale their draws"


class Recurrence(Equations, Stepped):
    """States that follow your own rule, in discrete time.

    From t to t + 1 the `variables` are drawn afresh, and then every entry of `next` is computed
    from the old states. A state is an integer if it starts as one and its rule keeps it one. One
    that becomes undefined or infinite is an error. More steps extend the same path.
    """

    type: Literal["recurrence"] = "recurrence"
    variables: Entries = Field(default_factory=dict)
    """Distributions or expressions, drawn at each step as in a record. They may use the states,
    the constants and `t`."""
    dependence: Dependence = ()
    """Groups of variables that a copula ties together."""
    next: Entries = Field(default_factory=dict)
    """An expression or a distribution for each state that changes."""
    stop: RowExpression | None = None
    """An expression in the states, the constants and `t`. From the first point at which it holds,
    the states stay as they are."""

    time = INTEGER
    naming_fields = ("constants", "initial", "variables")
    series = {"t": "The step: 0, 1, ..., steps. Each state is a series too, under its own name."}
    outcomes = {"stop_time": "With `stop`: the first t at which it holds, or null."}
    waiting_times = ("stop_time",)
    listing = Listing(ProcessGroup.EQUATIONS)
    examples = [
        Example(
            "Savings",
            {
                "steps": 30,
                "constants": {"spend": 55},
                "initial": {"wealth": 1000},
                "variables": {"growth": {"type": "lognormal", "log_mean": 0.04, "log_sd": 0.12}},
                "next": {"wealth": "max(0, (wealth - spend) * growth)"},
                "stop": "wealth == 0",
            },
        ),
        Example(
            "Branching population",
            {
                "steps": 20,
                "initial": {"n": 10},
                "next": {"n": {"type": "poisson", "mean": "1.1 * n"}},
            },
        ),
    ]

    def _resolved_step(self, context: Context, known: dict[Hashable, Entry]) -> dict[str, Any]:
        """`known` remembers each entry of `next`, by the types of the names that it uses."""
        variables, inner = resolve_variables(self.variables, self.dependence, context, "variables")
        following = {}
        for name, entry in self.next.items():
            key = name, *map(inner.scope.get, sorted(entry.free_names()))
            if key not in known:
                with errors_under("next", name):
                    known[key] = resolved_entry(entry, inner)
                    require_number(known[key])
            following[name] = known[key]
        dependence = resolve_copulas(self.dependence, inner)
        return {"variables": variables, "dependence": dependence, "next": following}

    def resolved_fields(self, context: Context) -> dict[str, Any]:
        """A state is taken for an integer until its next value is seen not to be one."""
        fields, scope = self.resolved_start(context)
        self.require_states("next")
        scope["t"], known = INTEGER, dict[Hashable, Entry]()
        numbers = ((name, plain_number(entry)) for name, entry in fields["constants"].items())
        fixed = {name: number for name, number in numbers if isinstance(number, float)}
        context = context._replace(fixed=fixed, substitutes=False)
        for rounds in range(_MOST_ROUNDS + 2):
            fields |= self._resolved_step(context._replace(scope=scope), known)
            real = [name for name, entry in fields["next"].items() if entry.domain == REAL]
            if all(scope[name] == REAL for name in real):
                break
            scope |= dict.fromkeys(real if rounds < _MOST_ROUNDS else self.next, REAL)
        with errors_under("stop"):
            return fields | {"stop": self.stop and resolved_formula(self.stop, scope)}

    @property
    def state_domains(self) -> dict[str, Domain]:
        return {
            name: INTEGER if entry.domain == self.next.get(name, entry).domain == INTEGER else REAL
            for name, entry in self.initial.items()
        }

    @property
    def own_outcomes(self) -> dict[str, Domain]:
        return {"stop_time": INTEGER._replace(nullable=True)} if self.stop else {}

    @memoized
    def _moves_smoothly(self) -> bool:
        """Whether every step is continuous, and a continuous function of what came before."""
        entries = {**self.constants, **self.initial, **self.variables}
        natures = (nature_of(entry, self.variables) for entry in self.next.values())
        starts = (entries[name] for name in (*self.constants, *self.initial))
        return (
            not self.stop
            and all(nature == "continuous" for nature in natures)
            and all(
                plain_number(x) is not None or nature_of(x, entries) == "continuous" for x in starts
            )
        )

    def has_atoms(self, name: str) -> bool:
        return not (name in self.next and self._moves_smoothly) and super().has_atoms(name)

    @property
    def scope(self) -> dict[str, Domain]:
        variables = {name: domain_of(entry) for name, entry in self.variables.items()}
        return {"index": INTEGER, **self.layout.domains, **variables}

    @prepared_method("iteration")
    def _by_iteration(self, preparation: Preparation) -> BlockSampler:
        """Take the steps in order. Each law draws by its own method, at the step's position."""
        start, cost = self.starter(preparation)
        graph, following = Graph(self, "variables", self.dependence, preparation), {}
        for name, entry in self.next.items():
            with self.errors_at("next", name):
                following[name] = preparation.sampler_of(entry)
        used = set().union(*(entry.free_names() for entry in self.next.values()))
        warn_of_unused_members(self.dependence, set(graph.needed_for(used)), preparation)
        warn_of_unmet_correlations(self.variables, self.dependence, preparation)
        rule = StepRule(self, graph, following)
        forecast = (
            Forecast(self, graph, following) if rule.draws_use & self.initial.keys() else None
        )
        abreast = RuleAbreast(self, graph, following) if forecast else None
        iteration = Iteration(rule, forecast, start, self.steps, abreast)
        cost += max(1, self.steps) * rule.cost

        def draw(source: Source, places: Places = NO_PLACES) -> Block:
            x, columns, outcomes = iteration.run(source, places)
            return self.block(x, columns, **outcomes)

        if rule.has_random_cost:
            steps = min(self.steps, _STEPS_OF_A_SHORT_TRIAL)
            short = trial_cost(Iteration(rule, None, start, steps).run, cost, preparation)
            # The trial of a long path may be cut short, so its beginning stands for the whole too.
            whole = trial_cost(draw, cost, preparation) if steps < self.steps else 0.0
            cost += max(whole, short * (self.steps + 1) / (steps + 1))
        if preparation.drawing and (expressions := deciding(self, rule.unitless_states)):
            steps = min(self.steps, TRIAL_STEPS)
            preparation.charge(TRIAL_PATHS * steps * rule.cost)
            short_paths = Iteration(rule, None, start, steps)
            for path, warning in close_calls(self, graph, expressions, short_paths.run):
                preparation.warn(warning, *path)
        preparation.reserve(iteration.memory)
        return replace(
            self.paths(draw, cost),
            draw_into=draw,
            stages=iteration.stages,
            block_cost=iteration.block_cost,
            cost_remedy=_REMEDY if iteration.stages > 1 else None,
        )
