"""The `states` and `initial` fields that finite chains share."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
from pydantic import TypeAdapter

from variates.core.arrays import Floats, Ints, Matrix
from variates.core.domain import Domain, Label, encode_values
from variates.core.errors import SpecError, quote
from variates.core.memo import memoized
from variates.numerics import probabilities
from variates.numerics.probabilities import ChoiceTable
from variates.processes.base import Process
from variates.processes.chains.stationary import closed_classes, stationary_law
from variates.reading.hints import unknown_name
from variates.reading.values import looks_like_number, to_name, to_value
from variates.specs.family import OneOf
from variates.specs.fields import NonNegative, SomeItems, Value
from variates.specs.preparation import Preparation
from variates.streams.source import Source

STATIONARY = "stationary"

_PROBABILITIES: TypeAdapter[tuple[float, ...]] = TypeAdapter(SomeItems[NonNegative])


def _read_initial(value: Any) -> Label | tuple[float, ...]:
    if isinstance(value, list | tuple | np.ndarray):
        return _PROBABILITIES.validate_python(value)
    return to_value(value)


Initial = Annotated[Label | tuple[float, ...], OneOf(_read_initial, Value, SomeItems[NonNegative])]


class FiniteChain(Process):
    """A chain on finitely many named states."""

    states: SomeItems[Value] = ()
    """A distinct number or label for each state. The default is 0, 1, ..."""
    initial: Initial = ()
    """A state, a list of probabilities or "stationary". The default is the first state."""

    @property
    @abstractmethod
    def rates(self) -> Matrix:
        """The probability or rate of each move. The diagonal plays no part."""

    def check_states(self, size: int) -> None:
        """Refuse `states` and `initial` unless they suit a matrix of this size."""
        self.fill_in(states=self.states or tuple(range(size)))
        if len(self.states) != size:
            detail = (
                f"has length {len(self.states)}, but the matrix has {size} rows; name each once"
            )
            raise SpecError(detail, "states")
        seen: set[Label] = set()
        for index, state in enumerate(self.states):
            if state in seen:
                raise SpecError(
                    f"{quote(state)} is repeated; name each state once", "states", index
                )
            seen.add(state)
        if not isinstance(self.initial, tuple):
            self.fill_in(initial=self._named_start(self.initial))
        elif not self.initial:
            self.fill_in(initial=self.states[0])
        elif len(self.initial) != size:
            detail = f"has length {len(self.initial)}; give a probability for each of {size} states"
            raise SpecError(detail, "initial")
        elif not probabilities.can_rescale(total := probabilities.total(self.initial)):
            raise SpecError(f"probabilities sum to {total:.10g}, not 1", "initial")

    def _named_start(self, name: Label) -> Label:
        if name in self.states:
            return name
        if to_name(name) == STATIONARY and STATIONARY not in self.states:
            return STATIONARY
        if isinstance(name, str) and looks_like_number(name) and float(name) in self.states:
            return to_value(float(name))
        choices = [*map(str, self.states), STATIONARY]
        if str(name) in choices:
            raise SpecError(f'the states are text, so write "{name}" in quotes', "initial")
        raise SpecError(unknown_name("state", name, choices), "initial")

    def review_states(self, preparation: Preparation, matrix_field: str) -> None:
        size = len(self.states)
        preparation.limits.enforce("max_dimension", size, "use fewer states", matrix_field)
        preparation.charge(10 * size * size, matrix_field)
        if isinstance(self.initial, tuple):
            if probabilities.needs_warning(total := probabilities.total(self.initial)):
                preparation.warn(f"they sum to {total:.10g}, and were rescaled to 1", "initial")
        elif self.initial not in self.states:
            preparation.charge(size**3 / 16 + 1e6, "initial")

    @memoized
    def encoded_states(self) -> tuple[Domain, Floats]:
        return encode_values(self.states)

    @memoized
    def _closed_classes(self) -> list[Ints]:
        return closed_classes(self.rates)

    @memoized
    def stationary(self) -> Floats | None:
        """The stationary probabilities, or None if they are not unique."""
        classes = self._closed_classes
        return stationary_law(self.rates, classes[0]) if len(classes) == 1 else None

    @memoized
    def initial_law(self) -> Floats:
        if isinstance(self.initial, tuple):
            return np.asarray(np.array(self.initial) / probabilities.total(self.initial))
        if self.initial in self.states:
            return np.array([state == self.initial for state in self.states], np.float64)
        if self.stationary is None:
            one, other = (quote(self.states[each[0]]) for each in self._closed_classes[:2])
            raise SpecError(
                f"the stationary law is not unique, as states {one} and {other} lie in different "
                "closed classes; give a state or a list of probabilities",
                "initial",
            )
        if not np.isfinite(self.stationary).all():
            raise SpecError(
                "the stationary law underflows, as some moves are too rare; give a state or a "
                "list of probabilities",
                "initial",
            )
        return self.stationary

    def starter(self) -> Callable[[Source], Ints]:
        """Draws the index of each path's first state."""
        table = ChoiceTable(self.initial_law)
        return lambda source: table.indices(source.role("initial").uniforms())

    def theory_of(self, t: Floats, laws: Matrix, preparation: Preparation) -> dict[str, Any]:
        """The theory of a chain that has these laws at these times."""
        preparation.charge(len(self.states) ** 3 / 16)
        domain, values = self.encoded_states
        mean = laws @ values * (np.nan if domain.kind == "label" else 1.0)
        variance = np.sum(laws * (values - mean[:, None]) ** 2, axis=1)
        ends = {"stationary": self.stationary, "final": laws[-1]}
        return {**ends, "t": t, "mean": mean, "variance": variance}
