"""NumPy's .npy: one array of numbers or of a record's rows, whose shape is known beforehand."""

import io
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from variates.core.arrays import Floats
from variates.core.block import Block
from variates.core.domain import Domain
from variates.core.errors import Fault, SpecError
from variates.core.unnesting import without_objects
from variates.drawing.jobs import Job
from variates.formats.base import Chunk, Format, mark_last, refuse_nested

_INSTEAD = "use format=arrow"
_LONGEST_TRUSTED_HEADER = 10_000  # the default of np.load's max_header_size


class _Name(str):
    """A header is Latin-1 text that Python can read, so other alphabets go in as escapes."""

    def __repr__(self) -> str:
        return ascii(str(self))


def _dtype(domain: Domain) -> str:
    if domain.is_moment:
        return str(domain.dtype)
    return "<f8" if domain.kind == "real" else "<i8"


def _header(description: Any, shape: tuple[int, ...]) -> bytes:
    fields, out = {"descr": description, "fortran_order": False, "shape": shape}, io.BytesIO()
    short = len(repr(description)) < 2**15
    (np.lib.format.write_array_header_1_0 if short else np.lib.format.write_array_header_2_0)(
        out, fields
    )
    return out.getvalue()


def _columns(job: Job) -> dict[str, Domain]:
    return without_objects(job.layout.domains)


def _array(domain: Domain, values: Floats) -> NDArray[Any]:
    return domain.decode(values) if domain.is_moment else np.asarray(values, _dtype(domain))


def _fields(job: Job) -> list[Any]:
    return [(_Name(name), _dtype(each), each.shape) for name, each in _columns(job).items()]


def _warnings(job: Job) -> Iterator[Fault]:
    if job.plain or job.field == "process":
        return
    _check_columns(job)
    header = _header(_fields(job), (job.count,))
    if len(header) - header.index(b"{'descr'") > _LONGEST_TRUSTED_HEADER:
        remedy = f"use np.load(file, max_header_size={len(header)}), or format=arrow"
        yield Fault((), f"NumPy reads a header of so many fields only if told to; {remedy}")


def _check_columns(job: Job) -> None:
    if job.unnesting:
        raise SpecError(f"npy must know its length beforehand; {_INSTEAD}, or csv", "unnest")
    refuse_nested(domains := _columns(job), "npy", can_unnest=False)
    if len(domains) != 1 and (job.field == "process" or not domains):
        detail = f"npy holds one field, not {len(domains)}; name one in fields, or {_INSTEAD}"
        raise SpecError(detail, "fields")
    for name, domain in domains.items():
        faults = {
            "holds labels": domain.kind == "label",
            "holds text": bool(domain.words),
            "can be null": domain.nullable,
            "has a random length": name in job.layout.series and job.sampler.fixed_points is None,
        }
        for fault in filter(faults.get, faults):
            if job.plain:
                fault = fault.replace("holds", "draws")
                raise SpecError(f"{fault}, and npy holds numbers only; {_INSTEAD}", job.field)
            raise SpecError(f"{name} {fault}, which npy does not allow; {_INSTEAD}", "fields")


def _write(job: Job) -> Iterator[Chunk]:
    _check_columns(job)
    domains = _columns(job)
    if job.plain or job.field == "process":
        ((name, domain),) = domains.items()
        points = (job.sampler.fixed_points or 0,) if name in job.layout.series else ()
        header = _header(_dtype(domain), (job.count, *points, *domain.shape))
        arrays = (_array(domain, block.field(name)) for _, block in job.blocks())
    else:
        header = _header(fields := _fields(job), (job.count,))
        arrays = (_structured(block, domains, np.dtype(fields)) for _, block in job.blocks())
    return mark_last(header, (array.tobytes() for array in arrays))


def _structured(block: Block, domains: dict[str, Domain], dtype: np.dtype[Any]) -> NDArray[Any]:
    rows = np.empty(len(block), dtype)
    for name, domain in domains.items():
        rows[name] = _array(domain, block.field(name)) if domain.is_moment else block.field(name)
    return rows


NPY = Format("npy", "application/x-npy", _write, warnings=_warnings)
