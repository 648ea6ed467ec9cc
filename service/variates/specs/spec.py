"""Specs: models with a `type`, which nest, and which may have several sampling methods."""

import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, NamedTuple, TypeVar

from variates.core.errors import Path, SpecError, unknown_name
from variates.core.results import Reproducibility
from variates.specs.fields import NAME
from variates.specs.model import Model

if TYPE_CHECKING:
    from variates.specs.preparation import Preparation

Function = TypeVar("Function", bound=Callable[..., Any])


class Spec(Model):
    """A node of a request's tree, such as a law, a process or a rate function.

    Costly tables are `memoized`, which `prepare` builds once it has checked the limits.
    """

    type: str

    examples: ClassVar[list[dict[str, Any]]] = []
    """Small sets of parameters that run as they are, without their `type`."""

    def prepare(self, preparation: "Preparation") -> None:
        """Check the limits, build tables and give warnings. Nested specs are already prepared."""

    def refusal(self, detail: str, *path: str | int) -> SpecError:
        """An error that will point into this spec, however deep it is nested."""
        error = SpecError(detail, *path)
        error.origin = self
        return error

    @contextmanager
    def errors_at(self, *path: str | int) -> Iterator[None]:
        """Make the errors raised here point into this spec, at `path`."""
        try:
            yield
        except SpecError as error:
            if error.origin is None:
                error.faults, error.origin = [fault.under(path) for fault in error.faults], self
            raise

    def parts(self) -> Iterator[tuple[Path, "Spec"]]:
        """The specs nested directly in this one."""
        for name in self.__pydantic_fields__:
            value = self.__dict__[name]
            if isinstance(value, Spec):
                yield (name,), value
            elif isinstance(value, tuple) and value and isinstance(value[0], Spec):
                yield from (((name, index), part) for index, part in enumerate(value))

    def walk(self, path: Path = ()) -> Iterator[tuple[Path, "Spec"]]:
        """Every spec of the tree with its path, each after its own parts."""
        for step, part in self.parts():
            yield from part.walk((*path, *step))
        yield path, self


class Method(NamedTuple):
    """A named sampling algorithm."""

    name: str
    function_name: str
    description: str
    exact: bool
    reproducible: Reproducibility


def method(
    name: str, *, exact: bool = True, reproducible: Reproducibility = "bytes"
) -> Callable[[Function], Function]:
    """Mark a function as the algorithm that `"method": name` runs. Its docstring is published."""

    def mark(function: Function) -> Function:
        description = inspect.cleandoc(function.__doc__ or "")
        marked = Method(name, function.__name__, description, exact, reproducible)
        function.__dict__["method"] = marked
        return function

    return mark


class Drawable(Spec):
    """A spec that can be drawn from, by one of its `@method` functions."""

    method: Annotated[str, NAME] = ""
    """The sampling algorithm."""

    methods: ClassVar[dict[str, Method]] = {}
    """Collected from the `@method` functions, with the usual default first."""

    default_method: ClassVar[str] = ""
    """The usual default. If empty, it is the first method declared, base classes first."""

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        members = (member for base in reversed(cls.__mro__) for member in vars(base).values())
        marks = (member.__dict__.get("method") for member in members if inspect.isfunction(member))
        found = {mark.name: mark for mark in marks if mark}
        cls.methods = dict(sorted(found.items(), key=lambda pair: pair[0] != cls.default_method))

    def choose_method(self) -> str:
        """The method for a spec that names none. It may depend on the parameters alone."""
        return next(iter(self.methods))

    @property
    def chosen(self) -> Method:
        return self.methods[self.method]

    @property
    def algorithm(self) -> Any:
        """The chosen method's function, bound to this spec."""
        return getattr(self, self.chosen.function_name)

    def cost(self) -> float:
        """The expected uniforms for one item, rejected ones included.

        Other heavy work counts as the number of uniforms that would take as long.
        """
        return 1.0

    def _complete(self) -> None:
        if "method" not in self.model_fields_set:
            self.settle(method=self.choose_method())
        elif self.method not in self.methods:
            raise SpecError(unknown_name("method", self.method, self.methods), "method")
        super()._complete()
