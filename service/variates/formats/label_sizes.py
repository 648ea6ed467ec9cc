"""The room that labels take. One is a single number in a block, and up to 1.5 kB as text."""

import orjson

from variates.core import meter
from variates.core.arrays import BLOCK_SIZE
from variates.core.block import Layout
from variates.core.domain import Label
from variates.drawing.jobs import Job

_COPIES = 10  # of a field's list of labels, in Arrow's metadata, which takes the most
_BYTES_FOR_AN_OBJECT = 100
COST_OF_A_LABEL = 200
"""To spell one of a field's list."""


def _fields(layout: Layout) -> list[tuple[Label, ...]]:
    return [
        leaf.labels for each in layout.domains.values() for leaf in each.leaves() if leaf.labels
    ]


def _lists(layout: Layout) -> list[tuple[Label, ...]]:
    """Fields that copy another share its list, which is given once."""
    return list({id(labels): labels for labels in _fields(layout)}.values())


def longest_label(layout: Layout) -> int:
    """In bytes of JSON, the longest spelling but for a quote or two. 0 if there are none."""
    return max((len(orjson.dumps(each)) for labels in _lists(layout) for each in labels), default=0)


def reserve_for_labels(job: Job) -> None:
    """For the text of a block, and for the table that a writer keeps of each field's labels."""
    if not (fields := _fields(job.layout)):
        return
    lists = _lists(job.layout)
    meter.charge(COST_OF_A_LABEL * sum(map(len, lists)))
    sizes = {id(labels): len(orjson.dumps(labels)) for labels in lists}
    meter.reserve(
        sum(_COPIES * sizes[id(labels)] + _BYTES_FOR_AN_OBJECT * len(labels) for labels in fields)
    )
    characters = max(len(str(each)) for labels in lists for each in labels)
    at_once = min(job.count * job.numbers_each, max(job.numbers_each, BLOCK_SIZE))
    meter.reserve(max(16.0 * characters, 4.0 * longest_label(job.layout)) * at_once)
