"""Items by key: the index that a number or a text stands for."""

import hashlib
import re
from typing import Annotated, Any

from pydantic import Field, PlainValidator, WithJsonSchema

from variates.core.arrays import MAX_INTEGER
from variates.core.errors import SpecError, quote
from variates.reading.values import to_text, to_whole
from variates.specs.fields import Items

MOST_KEYS = 10**6
_LONGEST_KEY = 4096
_PLAIN_DIGITS = re.compile(r"0|[1-9][0-9]{0,15}")


def index_of(key: Any) -> int:
    """An index as it is or in plain digits. Any other text gives the top 53 bits of its SHA-256."""
    if not isinstance(key, str):
        if not 0 <= (index := to_whole(key)) < MAX_INTEGER:
            raise SpecError(f"an index is from 0 to 2^53 - 1, not {quote(key)}; send it as text")
        return index
    if _PLAIN_DIGITS.fullmatch(key) and int(key) < MAX_INTEGER:
        return int(key)
    digest = hashlib.sha256(to_text(key, _LONGEST_KEY).encode()).digest()
    return int.from_bytes(digest[:8], "big") >> 11


_INDEX = {"type": "integer", "minimum": 0, "maximum": MAX_INTEGER - 1}
_SCHEMA = WithJsonSchema({"anyOf": [_INDEX, {"type": "string", "maxLength": _LONGEST_KEY}]})
Keys = Annotated[
    Items[Annotated[int, PlainValidator(index_of), _SCHEMA]], Field(max_length=MOST_KEYS)
]
