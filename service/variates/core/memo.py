"""Attributes that are computed on first use."""

from collections.abc import Callable
from typing import Any, Generic, Self, TypeVar, overload

Value = TypeVar("Value")


class memoized(Generic[Value]):
    """`functools.cached_property` with no lock, for a pure function of its object.

    Python 3.11's holds one lock for the whole class while it computes. A request that gave up its
    turn in there would leave the next one holding the turn and waiting for the lock, for ever. Here
    two threads may both compute the value, and the first to finish sets it.
    """

    def __init__(self, compute: Callable[[Any], Value]) -> None:
        self._compute, self.__doc__ = compute, compute.__doc__

    def __set_name__(self, _owner: type, name: str) -> None:
        self._name = name

    @overload
    def __get__(self, instance: None, owner: type | None = None) -> Self: ...
    @overload
    def __get__(self, instance: object, owner: type | None = None) -> Value: ...
    def __get__(self, instance: object, owner: type | None = None) -> Any:
        if instance is None:
            return self
        if getattr(type(instance), self._name) is not self:
            return self._compute(instance)  # through super(), whose answer is not the object's
        return instance.__dict__.setdefault(self._name, self._compute(instance))
