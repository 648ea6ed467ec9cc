"""Output formats: blocks in, bytes out."""

from variates.formats.base import Format
from variates.formats.json import JSON, NDJSON

FORMATS: dict[str, Format] = {each.name: each for each in (JSON, NDJSON)}
"""By name, with the default first."""
