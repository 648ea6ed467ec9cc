"""Making a model's steps decide as they would on paper, with its states kept to their units."""

import math
from collections.abc import Iterable, Mapping, Sequence

from variates.core import meter
from variates.expressions.paper import denominators, with_rounding
from variates.expressions.tape import Tape

_MOST_ROUNDS = 64
_COST_OF_A_STEP = 500


class Denominators:
    """Those of a tape's steps, given those of its inputs by their names.

    `states` has, for each input that is fed back, the places of its first and its next value.
    """

    def __init__(
        self, tape: Tape, given: Mapping[str, int], states: Mapping[str, tuple[int, int]]
    ) -> None:
        self._tape, self._states = tape, states
        self._inputs = {**given, **dict.fromkeys(states, 1)}
        for rounds in range(_MOST_ROUNDS + len(states) + 1):
            meter.charge(_COST_OF_A_STEP * len(tape.steps))
            self._places = denominators(tape.steps, self._of_input)
            if not self._feed_back(give_up=rounds >= _MOST_ROUNDS):
                break

    def of_state(self, name: str) -> int:
        return self._inputs[name]

    def _of_input(self, key: str) -> int:
        return self._inputs.get(self._tape.inputs[key].name, 0)

    def _feed_back(self, give_up: bool) -> bool:
        """Widen each state's to cover its values, and say whether any changed."""
        found = {
            name: math.lcm(self._inputs[name], *(self._places[place] for place in places))
            for name, places in self._states.items()
        }
        changed = any(self._inputs[name] != each for name, each in found.items())
        self._inputs |= dict.fromkeys(found, 0) if changed and give_up else found
        return changed

    def rounded(self, outputs: Sequence[int], also: Iterable[int] = ()) -> list[int]:
        """The places of the same outputs, computed anew with the rounding. Call it once."""
        tape = self._tape
        kept = [following for name, (_, following) in self._states.items() if self._inputs[name]]
        steps, moved = with_rounding(tape.steps, self._places, [*kept, *also], self._states)
        places = tape.add_all(steps, {})
        return [places[moved[place]] for place in outputs]
