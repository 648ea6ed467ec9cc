"""Which steps a `where` keeps from being null, as in where(is_null(x), 0, x)."""

from variates.expressions.draft import Draft
from variates.expressions.operations import COMPARISONS
from variates.expressions.steps import Step


class Guards:
    def __init__(self, draft: Draft) -> None:
        self._steps, self._shapes = draft.steps, draft.shapes
        self._null_with: dict[int, set[str]] = {}
        """For a step that is null only where one of some names is, those names."""

    def can_be_null(self, step: Step) -> bool:
        """For a name or a pointwise step with a nullable operand, which is about to be added."""
        if (names := self._nulls_of(step)) is None:
            return True
        self._null_with[len(self._steps)] = names
        return bool(names)

    def _nulls_of(self, step: Step) -> set[str] | None:
        """The names that can make it null, less any that it guards. None if it has other causes."""
        if not step.operands:
            return {str(step.value)} if step.operation == "name" else None
        sides: list[tuple[int, set[str]]] = [(place, set()) for place in step.operands]
        if step.operation == "where":
            test, a, b = step.operands
            sides = [(a, self._present_if(test, True)), (b, self._present_if(test, False))]
        sides = [side for side in sides if self._shapes[side[0]].nullable]
        if any(place not in self._null_with for place, _ in sides):
            return None
        return set().union(*(self._null_with[place] - present for place, present in sides))

    def _present_if(self, test: int, holds: bool) -> set[str]:
        """Names that cannot be null where a condition holds, or else where it fails."""
        names, pending = set[str](), [(self._steps[test], holds)]
        for step, truth in pending:
            operands = [self._steps[each] for each in step.operands]
            if step.operation == "not":
                pending.append((operands[0], not truth))
            elif step.operation == ("and" if truth else "or"):
                pending += [(each, truth) for each in operands]
            elif step.operation in (COMPARISONS if truth else ("is_null",)):
                names.update(str(each.value) for each in operands if each.operation == "name")
        return names
