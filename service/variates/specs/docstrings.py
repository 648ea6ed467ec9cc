"""Each field's description, read from the text under it only when a schema needs it.

pydantic can read them as each class is made, but that took half of the time to import the package.
"""

import ast
import inspect
import sys
from functools import cache
from itertools import pairwise
from typing import Any

from pydantic import BaseModel
from pydantic.fields import FieldInfo


@cache
def _texts_in(module: str) -> dict[tuple[str, str], str]:
    """By class and field. A module that has no source has none."""
    try:
        tree = ast.parse(inspect.getsource(sys.modules[module]))
    except (KeyError, OSError, TypeError):
        return {}
    texts = {}
    for owner in (node for node in ast.walk(tree) if isinstance(node, ast.ClassDef)):
        for pair in pairwise(owner.body):
            match pair:
                case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                    texts[owner.name, name] = inspect.cleandoc(text)
    return texts


class DescribedFields:
    """Stands in for pydantic's `model_fields`, and fills in the descriptions."""

    def __get__(self, _instance: object, cls: type[BaseModel]) -> dict[str, FieldInfo]:
        for name, field in cls.__pydantic_fields__.items():
            if field.description is None:
                owner = next(base for base in cls.__mro__ if name in inspect.get_annotations(base))
                field.description = _texts_in(owner.__module__).get((owner.__name__, name))
        return cls.__pydantic_fields__


def describe_fields(cls: type[BaseModel], schema: dict[str, Any]) -> None:
    for name, field in schema.get("properties", {}).items():
        if description := cls.model_fields[name].description:
            field.setdefault("description", description)
