"""Output formats: blocks in, bytes out."""

from variates.formats.arrow import ARROW
from variates.formats.base import Format
from variates.formats.csv import CSV
from variates.formats.json import JSON, NDJSON
from variates.formats.npy import NPY

FORMATS: dict[str, Format] = {each.name: each for each in (JSON, NDJSON, CSV, ARROW, NPY)}
"""By name, with the default first."""

SUMMARY_FORMATS = {each.name: each for each in (JSON, NDJSON)}
"""Those in which an estimate can be sent."""
