"""Seeds and stream names. Only their text counts, so 42 and "42" are the same."""

import numbers
import re
import secrets
from typing import Annotated, Any

from pydantic import PlainValidator, WithJsonSchema

from variates.core.arrays import MAX_INTEGER
from variates.core.errors import SpecError, quote
from variates.reading.values import to_text

MAX_SEED_LENGTH = 1024  # it is echoed in a header, which proxies and clients bound
_PLAIN_INTEGER = re.compile(r"0|[1-9][0-9]{0,15}")


def _to_name(value: Any) -> int | str:
    if isinstance(value, str):
        return to_text(value, MAX_SEED_LENGTH)
    if isinstance(value, float) and value.is_integer():
        if value > MAX_INTEGER:
            raise SpecError("a float this large has lost digits; write them all, or send text")
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < 0:
        raise SpecError(f"must be a non-negative integer or text, not {quote(value)}")
    if int(value).bit_length() > 128:
        raise SpecError("an integer must fit in 128 bits; send a larger one as text")
    # JavaScript would round a larger integer, and so replay another seed.
    return int(value) if int(value) <= MAX_INTEGER else str(value)


def _to_seed(value: Any) -> int | str:
    plain = isinstance(value, str) and _PLAIN_INTEGER.fullmatch(value)
    return _to_name(int(value) if plain else value)


def fresh_seed() -> int:
    """A seed from the operating system that every JSON parser holds exactly."""
    return secrets.randbelow(MAX_INTEGER)


_SCHEMA = WithJsonSchema(
    {"anyOf": [{"type": "integer", "minimum": 0}, {"type": "string", "maxLength": MAX_SEED_LENGTH}]}
)
Seed = Annotated[int | str, PlainValidator(_to_seed), _SCHEMA]
StreamName = Annotated[int | str, PlainValidator(_to_name), _SCHEMA]
