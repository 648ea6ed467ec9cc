"""NumPy's .npy: one array of numbers, whose shape is known before any is drawn."""

import io
from collections.abc import Iterable, Iterator

import numpy as np

from variates.core.arrays import Floats
from variates.core.domain import Domain
from variates.core.errors import SpecError
from variates.drawing.jobs import PathsJob, VariatesJob
from variates.formats.base import Chunk, Format, mark_last

_INSTEAD = "use format=arrow"


def _array(shape: tuple[int, ...], domain: Domain, blocks: Iterable[Floats]) -> Iterator[Chunk]:
    dtype, header = "<f8" if domain.kind == "real" else "<i8", io.BytesIO()
    description = {"descr": dtype, "fortran_order": False, "shape": (*shape, *domain.shape)}
    np.lib.format.write_array_header_1_0(header, description)
    return mark_last(header.getvalue(), (np.asarray(each, dtype).tobytes() for each in blocks))


def _variates(job: VariatesJob) -> Iterator[Chunk]:
    if job.domain.kind == "label":
        raise SpecError(f"draws labels, and npy holds numbers only; {_INSTEAD}", job.field)
    return _array((job.count,), job.domain, (values for _, values in job.blocks()))


def _paths(job: PathsJob) -> Iterator[Chunk]:
    fields, points = {**job.layout.series, **job.layout.outcomes}, job.spec.fixed_points
    if len(fields) != 1:
        detail = f"npy holds one field, not {len(fields)}; name one in fields, or {_INSTEAD}"
        raise SpecError(detail, "fields")
    ((name, domain),) = fields.items()
    faults = {
        "holds labels": domain.kind == "label",
        "can be null": domain.nullable,
        "has a random length": name in job.layout.series and points is None,
    }
    for fault in filter(faults.get, faults):
        raise SpecError(f"{name} {fault}, which npy does not allow; {_INSTEAD}", "fields")
    shape = (job.count, points or 0) if name in job.layout.series else (job.count,)
    return _array(shape, domain, (block.field(name) for _, block in job.blocks()))


NPY = Format("npy", "application/x-npy", _variates, _paths)
