"""The base of every validated input: frozen, strict about names, and clear about its faults."""

from collections.abc import Iterator, Mapping
from itertools import islice
from typing import TYPE_CHECKING, Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict, GetJsonSchemaHandler, ValidationError, model_validator
from pydantic.functional_validators import ModelWrapValidatorHandler
from pydantic_core import CoreSchema

from variates.core.errors import MAX_FAULTS, Fault, Path, SpecError, errors_under, quote
from variates.core.memo import memoized
from variates.reading.hints import unknown_name
from variates.specs.docstrings import DescribedFields, describe_fields
from variates.specs.varying import Context, holds_expressions, map_expressions
from variates.specs.written import expressions_in
from variates.stored import restore_part

PACKAGES_OF_PARTS = ("variates.distributions.", "variates.processes.")
_PLAIN = {float, int, str, type(None)}
_MESSAGES = {
    "missing": "is required",
    "literal_error": "must be {expected}, not {input}",
    "tuple_type": "must be a list, not {input}",
    "string_type": "must be text, not {input}",
    "dict_type": "must be an object, not {input}",
    "too_short": "must have at least {min_length} entries, not {actual_length}",
    "too_long": "must have at most {max_length:,} entries",
}


def faults_of(error: ValidationError) -> Iterator[Fault]:
    """pydantic's errors, in this project's words."""
    seen: list[tuple[str | int, ...]] = []
    for entry in error.errors(include_url=False):
        place, context = entry["loc"], entry.get("ctx", {})
        if entry["type"] == "too_short" and any(path[: len(place)] == place for path in seen):
            continue  # a list is short only for lack of the entry that has just been refused
        seen.append(place)
        if isinstance(context.get("error"), SpecError):
            yield from (fault.under(place) for fault in context["error"].faults)
        elif template := _MESSAGES.get(entry["type"]):
            detail = template.format(input=quote(entry["input"]), **context)
            yield Fault(place, detail.replace("1 entries", "1 entry"))
        else:
            yield Fault(place, entry["msg"])


class Model(BaseModel):
    """A frozen model that refuses unknown fields and non-finite numbers."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        hide_input_in_errors=True,
        defer_build=True,
        ignored_types=(memoized, DescribedFields),
    )
    if not TYPE_CHECKING:
        model_fields = DescribedFields()

    alternatives: ClassVar[tuple[tuple[str, ...], ...]] = ()
    """Groups of fields of which exactly one is used. The first applies if none is given.

    The fields of the other groups are set to None, and those of the chosen one must not be None.
    """

    exclusive: ClassVar[tuple[str, ...]] = ()
    """Optional fields of which at most one may be given."""

    written: ClassVar[Mapping[Path, str]] = {}
    """The expressions that it was given, at any depth, by their places."""

    def check(self) -> None:
        """Raise `SpecError` if fields that are valid one by one do not fit together, cheaply."""

    def fill_in(self, **values: Any) -> None:
        """Set defaults that depend on other fields, while the model is being validated."""
        self.__dict__.update(values)

    @classmethod
    def stand_ins(cls, data: Mapping[str, Any]) -> dict[str, Any]:
        """Valid values for required fields that will be worked out later. They become None."""
        return {}

    @classmethod
    def parse(cls, data: Any) -> Self:
        """Validate `data`, raising `SpecError` rather than pydantic's error."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise SpecError.of(faults_of(error)) from None

    @classmethod
    def __get_pydantic_json_schema__(
        cls, core: CoreSchema, build: GetJsonSchemaHandler
    ) -> dict[str, Any]:
        describe_fields(cls, build.resolve_ref_schema(schema := build(core)))
        return schema

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """A validated copy. pydantic's own would keep what was derived from the old fields."""
        return self.parse({**self._given_fields(), **(update or {})})

    def __eq__(self, other: object) -> bool:
        """By the fields alone. pydantic's own would also compare what is derived from them."""
        names = self.__pydantic_fields__
        return type(other) is type(self) and all(
            getattr(self, n) == getattr(other, n) for n in names
        )

    def __reduce__(self) -> tuple[Any, ...]:
        if type(self).__module__.startswith(PACKAGES_OF_PARTS):
            return restore_part, (type(self).__name__, self._given_fields())
        return self.parse, (self._given_fields(),)

    def _given_fields(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.model_fields_set}

    @model_validator(mode="wrap")
    @classmethod
    def _validate(cls, data: Any, handler: ModelWrapValidatorHandler[Self]) -> Self:
        if isinstance(data, cls):
            return data
        fields = cls.__pydantic_fields__
        if not isinstance(data, Mapping):
            raise SpecError(f"must be an object with {', '.join(fields)}, not {quote(data)}")
        unknown = islice((name for name in data if name not in fields), MAX_FAULTS)
        owner = fields["type"].default if "type" in fields else None
        faults = [
            Fault((str(name),), unknown_name("field", name, fields, owner)) for name in unknown
        ]
        stand_ins = cls.stand_ins(data)
        try:
            model = handler({name: data[name] for name in fields if name in data} | stand_ins)
        except ValidationError as error:
            faults.extend(faults_of(error))
        if faults:
            raise SpecError.of(faults)
        if len(both := [name for name in cls.exclusive if getattr(model, name) is not None]) > 1:
            raise SpecError(f"give either {both[0]} or {both[1]}, but not both", both[1])
        if written := dict(expressions_in(data, model.__dict__)):
            model.fill_in(written=written)
        model._choose_alternative()
        if stand_ins:
            model.fill_in(**dict.fromkeys(stand_ins))
            model.__pydantic_fields_set__ -= stand_ins.keys()
        model._complete()
        return model

    def _read_constants(self) -> None:
        """Replace each expression among the fields by its value. They can have no variables."""
        for name, value in self.__dict__.items():
            if type(value) not in _PLAIN and holds_expressions(value):
                with errors_under(name):
                    value = map_expressions(value, lambda each: each.resolved(Context({}), False))
                self.__dict__[name] = value

    def _complete(self) -> None:
        self._read_constants()
        self.check()

    def _choose_alternative(self) -> None:
        if not self.alternatives:
            return
        given = {name for name in self.model_fields_set if getattr(self, name) is not None}
        used = [group for group in self.alternatives if given.intersection(group)]
        chosen = used[0] if used else self.alternatives[0]
        missing = [name for name in chosen if getattr(self, name) is None]
        if missing or len(used) > 1:
            options = ", or ".join(" and ".join(group) for group in self.alternatives)
            if len(used) > 1:
                surplus = next(name for name in used[1] if name in given)
                raise SpecError(f"give either {options}, but not both", surplus)
            raise SpecError(f"is required: give either {options}", missing[0])
        unused = (name for group in self.alternatives if group is not chosen for name in group)
        self.fill_in(**dict.fromkeys(unused))
