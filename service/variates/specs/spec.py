"""Specs: models with a `type`, which nest, and which may have several sampling methods."""

import inspect
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from typing import Annotated, Any, ClassVar, NamedTuple, Self, TypeVar, cast

from variates.core.errors import Path, SpecError, errors_under
from variates.core.memo import memoized
from variates.reading.hints import unknown_name
from variates.results.replies import Reproducibility
from variates.specs.fields import NAME
from variates.specs.listing import Listing
from variates.specs.model import Model
from variates.specs.preparation import Preparation
from variates.specs.varying import (
    Context,
    Varying,
    expressions_in,
    holds_expressions,
    map_expressions,
)
from variates.stored import restore

Function = TypeVar("Function", bound=Callable[..., Any])


def _specs_in(value: Any, path: Path) -> Iterator[tuple[Path, "Spec"]]:
    if isinstance(value, Spec):
        yield path, value
    elif isinstance(value, tuple) and value and isinstance(value[0], Spec):
        yield from (((*path, index), part) for index, part in enumerate(value))
    elif isinstance(value, dict):
        for key, part in value.items():
            yield from _specs_in(part, (*path, key))


class Spec(Model):
    """A node of a request's tree, such as a law, a process or a rate function: data and theory."""

    type: str

    examples: ClassVar[list[dict[str, Any]]] = []
    """Small sets of parameters that run as they are, without their `type`. See `Example`."""
    listing: ClassVar[Listing | None] = None
    """Its place in the catalogue. A subclass is another type, so it does not inherit this."""
    unresolved: ClassVar[bool] = False
    """Whether it holds expressions whose names have no meaning yet. `check` waits for them."""
    takes_positions: ClassVar[bool] = False
    """Whether it draws at the positions of its addresses, which its parts then cannot."""
    written_late: ClassVar[Mapping[Path, str]] = {}
    """Its `written`, if it could be read only once the variables around it were known."""
    family_title: ClassVar[str] = ""
    """The family in which a pickle finds it by its `type`."""

    def __reduce__(self) -> tuple[Any, ...]:
        if not self.family_title:
            return super().__reduce__()
        return restore, (self.family_title, {**self._given_fields(), "type": self.type})

    def review(self, preparation: Preparation) -> None:
        """Enforce the limits, make the checks that are costly, and give warnings."""

    def prepare(self, preparation: Preparation) -> Any:
        """Nested specs are already prepared. One that can be drawn returns its sampler."""
        self.review(preparation)

    def waits_for_names(self) -> bool:
        """Whether a new spec is `unresolved`."""
        return any(part.unresolved for _, part in self.parts())

    def resolved(self, context: Context) -> Self:
        """A checked copy, in which each expression knows the names that it uses."""
        if not (self.unresolved or context.changes_defaults):
            return self
        copy = self.replaced(self.resolved_fields(context))
        copy.finish(context)
        return copy

    def resolved_fields(self, context: Context) -> dict[str, Any]:
        """The fields that `resolved` changes. A spec that gives names to its parts overrides it."""
        fields = {}
        for name in self.__pydantic_fields__:
            with errors_under(name):
                fields[name] = self._resolved_value(name, self.__dict__[name], context)
        return fields

    def _resolved_value(self, field: str, value: Any, context: Context) -> Any:
        if isinstance(value, Spec):
            return value.resolved_as_part(context)
        if isinstance(value, tuple) and value and isinstance(value[0], Spec):
            parts = []
            for index, part in enumerate(value):
                with errors_under(index):
                    parts.append(part.resolved_as_part(context))
            return tuple(parts)
        if not holds_expressions(value):
            return value
        return map_expressions(value, lambda each: each.resolved(context, self.may_vary(field)))

    def resolved_as_part(self, context: Context) -> Self:
        self.check_can_nest()
        (part := self.resolved(context)).check_can_nest()
        return part

    def check_can_nest(self) -> None:
        """Refuse to be a part of another spec, if it is one that cannot be."""

    def may_vary(self, field: str) -> bool:
        """Whether a field may be an expression in a record's variables."""
        return False

    def finish(self, context: Context | None) -> None:
        """Fill in the defaults and check, once nothing is `unresolved`."""
        self.check()

    def _complete(self) -> None:
        self._read_constants()
        if self.waits_for_names():
            self.fill_in(unresolved=True)
        else:
            self.finish(None)

    def replaced(self, changes: Mapping[str, Any]) -> Self:
        """A copy with other values in some fields. Nothing is validated."""
        fields = {name: self.__dict__[name] for name in self.__pydantic_fields__}
        return cast(
            Self, type(self).model_construct(self.model_fields_set, **{**fields, **changes})
        )

    @memoized
    def expressions(self) -> dict[Path, Varying]:
        """Those among its own parameters, by their places."""
        found: dict[Path, Varying] = {}
        for name in self.__pydantic_fields__:
            if holds_expressions(value := self.__dict__[name]):
                found.update(expressions_in(value, (name,)))
        return found

    def free_names(self) -> set[str]:
        """The names that its expressions use, at any depth, and that it does not define."""
        own = (each.names for each in self.expressions.values())
        return set().union(*own, *(part.free_names() for _, part in self.parts()))

    def own_names(self) -> set[str]:
        """The names that it gives to variables, states or constants of its own."""
        return set()

    def defined_names(self) -> set[str]:
        """The same, at any depth."""
        return set().union(*(part.own_names() for _, part in self.walk()))

    @memoized
    def remembered(self) -> dict[Any, Any]:
        """What `prepare` has made of it."""
        return {}

    def refusal(self, detail: str, *path: str | int) -> SpecError:
        """An error that will point into this spec, however deep it is nested."""
        error = SpecError(detail, *path)
        error.origin = self.__dict__.get("original", self)
        return error

    @contextmanager
    def errors_at(self, *path: str | int) -> Iterator[None]:
        """Make the errors raised here point into this spec, at `path`."""
        try:
            yield
        except SpecError as error:
            if error.origin is None:
                error.faults = [fault.under(path) for fault in error.faults]
                error.origin = self.__dict__.get("original", self)
            raise

    def parts(self) -> Iterator[tuple[Path, "Spec"]]:
        """The specs nested directly in this one."""
        for name in self.__pydantic_fields__:
            if type(value := self.__dict__[name]) not in (float, int, str):
                yield from _specs_in(value, (name,))

    def walk(self, path: Path = ()) -> Iterator[tuple[Path, "Spec"]]:
        """Every spec of the tree with its path, each after its own parts."""
        for step, part in self.parts():
            yield from part.walk((*path, *step))
        yield path, self


Cost = float | Callable[[Any], float]
"""The expected uniforms for one item, rejected ones included, or a function of the spec that gives
them. Other work counts as the number of uniforms that would take as long."""


class Method(NamedTuple):
    """A named sampling algorithm."""

    name: str
    function: Callable[..., Any]
    description: str
    exact: bool
    reproducible: Reproducibility
    cost: Cost | None
    """None if the function builds the sampler, and so gives the cost itself."""


def _marking(name: str, *traits: Any) -> Callable[[Function], Function]:
    def mark(function: Function) -> Function:
        description = inspect.cleandoc(function.__doc__ or "")
        function.__dict__["method"] = Method(name, function, description, *traits)
        return function

    return mark


def method(
    name: str, *, cost: Cost, exact: bool = True, reproducible: Reproducibility = "bytes"
) -> Callable[[Function], Function]:
    """Mark a function that draws with no table as `"method": name`. Its docstring is published."""
    return _marking(name, exact, reproducible, cost)


def prepared_method(
    name: str, *, exact: bool = True, reproducible: Reproducibility = "bytes"
) -> Callable[[Function], Function]:
    """The same for one that needs tables or other samplers.

    The function takes the `Preparation`, and returns `self.sampler(draw, cost)`.
    """
    return _marking(name, exact, reproducible, None)


@cache
def _methods_in(cls: type) -> list[Method]:
    functions = filter(inspect.isfunction, vars(cls).values())
    return [each.__dict__["method"] for each in functions if "method" in each.__dict__]


class Drawable(Spec):
    """A spec that `prepare` turns into a sampler, by one of its methods."""

    method: Annotated[str, NAME] = ""
    """The sampling algorithm."""

    methods: ClassVar[dict[str, Method]] = {}
    """Collected from the marked functions, with the usual default first."""
    default_method: ClassVar[str] = ""
    """The usual default. If empty, it is the first method declared, base classes first."""
    lacks_methods: ClassVar[tuple[str, ...]] = ()
    """Those of its base classes that make no sense for it."""

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        super().__pydantic_init_subclass__(**kwargs)
        marks = (mark for base in reversed(cls.__mro__) for mark in _methods_in(base))
        found = {mark.name: mark for mark in marks if mark.name not in cls.lacks_methods}
        cls.methods = dict(sorted(found.items(), key=lambda pair: pair[0] != cls.default_method))

    def choose_method(self) -> str:
        """The method for a spec that names none. It may depend on the parameters alone."""
        return next(iter(self.methods))

    def choose_inverting_method(self) -> str:
        """The same where uniforms are spread evenly or tied together, which rejection spoils."""
        return self.choose_method()

    def choose_fastest_method(self) -> str:
        """The same under the `aes` generator, where no earlier default has to be kept."""
        return "ziggurat" if "ziggurat" in self.methods else self.choose_method()

    def _default_in(self, context: Context | None) -> str:
        if context and context.by_inversion:
            return self.choose_inverting_method()
        if context and context.fastest == "everywhere":
            return self.choose_fastest_method()
        return self.choose_method()

    @property
    def chosen(self) -> Method:
        return self.methods[self.method]

    def finish(self, context: Context | None) -> None:
        if "method" not in self.model_fields_set:
            self.fill_in(method=self._default_in(context))
        elif self.method not in self.methods:
            raise SpecError(unknown_name("method", self.method, self.methods), "method")
        super().finish(context)

    def sampler(self, draw: Callable[..., Any], cost: float) -> Any:
        """The sampler that runs `draw`, whose first argument is this spec."""
        raise NotImplementedError

    def prepare(self, preparation: Preparation) -> Any:
        _, function, _, exact, reproducible, cost = self.chosen
        preparation.exact &= exact
        if reproducible == "rounding":
            preparation.reproducible = "rounding"
        self.review(preparation)
        if cost is None:
            return function(self, preparation)
        return self.sampler(function, cost(self) if callable(cost) else cost)
