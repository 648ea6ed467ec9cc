"""Registries of spec types, and the fields that hold any member of one."""

import numbers
import re
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from importlib import import_module
from typing import Any, Generic, TypeVar

from pydantic import GetCoreSchemaHandler
from pydantic_core import CoreSchema, core_schema

from variates.core.errors import SpecError, quote
from variates.core.memo import memoized
from variates.reading.hints import unknown_name
from variates.reading.values import to_name
from variates.specs.exports import Exports
from variates.specs.model import PACKAGES_OF_PARTS, Model
from variates.specs.spec import Spec

Member = TypeVar("Member", bound=Spec)

FAMILY_KEY = "x-family"
"""Marks a slot in a JSON schema. `specs.schemas` swaps it for a reference to the family."""

_FAMILIES: dict[str, "Family[Any]"] = {}


def families() -> dict[str, "Family[Any]"]:
    """All of them, by title."""
    for package in ("distributions", "processes"):
        import_module(f"variates.{package}.base")
    for family in list(_FAMILIES.values()):
        family.load()
    return dict(sorted(_FAMILIES.items()))


def family_called(title: str) -> "Family[Any]":
    return _FAMILIES.get(title) or families()[title]


def part_called(name: str) -> type[Model]:
    """A model that specs hold. Every type is imported only if it has not been already."""
    for load in (lambda: None, families):
        load()
        for model in (models := [Model]):
            if model.__name__ == name and model.__module__.startswith(PACKAGES_OF_PARTS):
                return model
            models += model.__subclasses__()
    raise LookupError(f"no part of a spec is called {name}")


def _is_number(data: Any) -> bool:
    """Or an expression that cannot be taken for a type's name."""
    if isinstance(data, str):
        return not re.fullmatch(r"[^\W\d][\w -]*|", data.strip())
    return isinstance(data, numbers.Real | Decimal) and not isinstance(data, bool)


class Family(Generic[Member]):
    """The types that can fill one kind of slot, by name.

    `Annotated[Base, family]` is a field that takes any of them. Unlike a pydantic union it is
    looked up at run time, so members can nest, and it puts no tag in an error's path.
    """

    def __init__(
        self,
        title: str,
        noun: str,
        for_numbers: str = "",
        borrows_names: bool = False,
        exports: Exports | None = None,
    ) -> None:
        self._exports = exports
        self._found: dict[str, type[Member]] = {}
        self.borrows_names = borrows_names
        """Whether its types are named after other things, so that a hint must not lead to them."""
        self.for_numbers = for_numbers
        """The type whose `value` a bare number stands for, if any."""
        self.title = title
        self.noun = noun
        self._enrolled: dict[str, type[Member]] = {}
        _FAMILIES[title] = self

    def load(self) -> None:
        """Import every member that its package exports."""
        if self._exports:
            self._exports.load()

    def _member(self, name: Any) -> type[Member] | None:
        if not isinstance(name, str):
            return None
        if name not in self._found:
            if self._exports:
                self._exports.load(name)
            if not (member := self._enrolled.get(name) or self._members.get(name)):
                return None
            self._found[name] = member
        return self._found[name]

    @memoized
    def _members(self) -> dict[str, type[Member]]:
        self.load()
        return self._enrolled

    def enrol(self, cls: type[Member]) -> None:
        """Add `cls` if it declares a `type` of its own, as abstract bases do not."""
        name = cls.__pydantic_fields__["type"].default
        if not isinstance(name, str):
            return
        if not issubclass(cls, self._enrolled.setdefault(name, cls)):
            raise TypeError(f"there is already a {self.noun} called {name}")
        # A user's own class must be pickled by its module, which unpickling then imports.
        cls.family_title = self.title if cls.__module__.startswith("variates.") else ""

    def __iter__(self) -> Iterator[tuple[str, type[Member]]]:
        return iter(sorted(self._members.items()))

    def __contains__(self, name: Any) -> bool:
        return isinstance(name, str) and self._member(to_name(name)) is not None

    def parse(self, data: Any) -> Member:
        """The member that `data` describes."""
        member = self._member(data.type) if isinstance(data, Spec) else None
        if member and isinstance(data, member):
            return data
        if self.for_numbers and _is_number(data):
            try:
                return self.parse({"type": self.for_numbers, "value": data})
            except SpecError as error:
                raise SpecError(error.faults[0].detail) from None
        if not isinstance(data, Mapping):
            name = to_name(data) if isinstance(data, str) else None
            example = name if name in self._members else next(iter(self._members))
            raise SpecError(
                f'must be a {self.noun}, such as {{"type": "{example}", ...}}, not {quote(data)}'
            )
        if "type" not in data:
            raise SpecError(f"is required: one of {', '.join(sorted(self._members))}", "type")
        name = to_name(data["type"])
        if not (member := self._member(name)):
            raise SpecError(self._unknown(name), "type")
        return member.parse({**data, "type": name})

    def _unknown(self, name: Any) -> str:
        for other in families().values():
            if isinstance(name, str) and name in other._members and not other.borrows_names:
                return f"'{name}' is a {other.noun}, and a {self.noun} is needed here"
        return unknown_name(self.noun, name, sorted(self._members))

    def __get_pydantic_core_schema__(self, _source: Any, _handler: Any) -> CoreSchema:
        return _plain_schema(self.parse)

    def __get_pydantic_json_schema__(self, _schema: Any, _handler: Any) -> dict[str, Any]:
        return {FAMILY_KEY: self.title}


class FamilyNamed:
    """Metadata for a slot's schema, where its family lies in a package that cannot be imported."""

    def __init__(self, title: str) -> None:
        self._title = title

    def __get_pydantic_core_schema__(self, _source: Any, _handler: Any) -> CoreSchema:
        return _plain_schema(lambda data: family_called(self._title).parse(data))

    def __get_pydantic_json_schema__(self, _schema: Any, _handler: Any) -> dict[str, Any]:
        return {FAMILY_KEY: self._title}


class OneOf:
    """Metadata for a field of several shapes, which `read` tells apart and validates.

    A pydantic union would report a fault once for each shape, with the shape's name in its path.
    The `shapes` serve the JSON schema alone.
    """

    def __init__(self, read: Callable[[Any], Any], *shapes: Any) -> None:
        self._read = read
        self._shapes = shapes

    def __get_pydantic_core_schema__(self, _source: Any, build: GetCoreSchemaHandler) -> CoreSchema:
        shapes = core_schema.union_schema([build.generate_schema(shape) for shape in self._shapes])
        return _plain_schema(self._read, shapes)


def _plain_schema(read: Callable[[Any], Any], shapes: CoreSchema | None = None) -> CoreSchema:
    return core_schema.no_info_plain_validator_function(
        read, json_schema_input_schema=shapes, serialization=core_schema.simple_ser_schema("any")
    )
