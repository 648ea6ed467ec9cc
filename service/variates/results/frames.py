"""Results as one flat table, for Arrow and for pandas. Neither pyarrow nor pandas is required."""

import ctypes
from collections.abc import Iterator, Mapping
from typing import Any

import nanoarrow as na
import numpy as np
from nanoarrow.c_array_stream import CArrayStream
from numpy.typing import NDArray

from variates.core.domain import Domain, Label, label_texts
from variates.results.arrow_nesting import moment_array, nested_array
from variates.results.nested import entry_of

Flat = Mapping[str, tuple[Domain, NDArray[Any]]]
"""Columns of one length, each with its type."""

_ARROW_ARRAY_BYTES = 5 * 8 + 5 * ctypes.sizeof(ctypes.c_void_p)


def with_codes(domain: Domain, values: NDArray[Any]) -> tuple[Domain, NDArray[Any]]:
    """Labels as their places in the domain's list, and -1 for a null. Numbers stay as they are.

    A label that the domain lacks, because the caller has edited the array, is added to it.
    """
    if domain.kind != "label" or domain.nesting:
        return domain, values
    entries = values.ravel().tolist()
    known = dict.fromkeys(domain.labels) | dict.fromkeys(entries)
    labels = tuple(label for label in known if label is not None)
    places: dict[Label | None, int] = {label: place for place, label in enumerate(labels)}
    places[None] = -1
    codes = np.fromiter(map(places.__getitem__, entries), np.int32, len(entries))
    return domain._replace(labels=labels), codes.reshape(values.shape)


def _nulls(domain: Domain, values: NDArray[Any]) -> NDArray[np.bool_]:
    if domain.words:
        return np.asarray(values == None)  # noqa: E711
    return values < 0 if domain.kind == "label" else np.isnan(values)


def _validity(domain: Domain, values: NDArray[Any]) -> NDArray[np.uint8] | None:
    nulls = _nulls(domain, values)
    return np.packbits(~nulls, bitorder="little") if nulls.any() else None


def _integers(values: NDArray[Any]) -> NDArray[np.int64]:
    return np.ascontiguousarray(np.nan_to_num(values), np.int64)


def _categories(domain: Domain, codes: NDArray[Any]) -> Any:
    buffers = [_validity(domain, codes), np.maximum(codes, 0)]
    kind = na.dictionary(na.int32(), na.string())
    array = na.c_array_from_buffers(kind, codes.size, buffers)
    texts = na.c_array(label_texts(domain.labels), na.string())
    # nanoarrow gives the array an empty dictionary, and has no call that fills it. The C data
    # interface lets an array be moved by copying its struct, so the two change places.
    here, there = array.dictionary._addr(), texts._addr()
    empty = ctypes.string_at(here, _ARROW_ARRAY_BYTES)
    ctypes.memmove(here, there, _ARROW_ARRAY_BYTES)
    ctypes.memmove(there, empty, _ARROW_ARRAY_BYTES)
    return array


def _texts(domain: Domain, codes: NDArray[Any]) -> Any:
    texts = np.array([*label_texts(domain.labels), None], object)
    return na.c_array(texts[codes].tolist(), na.string())


def _inner_array(domain: Domain, values: NDArray[Any]) -> Any:
    """Within a vector or a list, labels are plain text: DuckDB would read categories as codes."""
    domain, values = with_codes(domain, values) if values.dtype == object else (domain, values)
    return (_texts if domain.kind == "label" and values.ndim == 1 else _arrow_array)(domain, values)


def _arrow_array(domain: Domain, values: NDArray[Any]) -> Any:
    if domain.nesting:
        return nested_array(domain, values, _inner_array)
    if values.ndim > 1:
        components = _inner_array(domain, values.ravel())
        kind = na.fixed_size_list(components.schema, values.shape[1])
        validity = None if domain.holes else _validity(domain, values[:, 0])
        return na.c_array_from_buffers(kind, len(values), [validity], children=[components])
    if domain.kind == "label":
        return _categories(domain, values)
    if domain.words:
        return na.c_array(values.tolist(), na.string())
    if domain.is_moment:
        null = np.isnat(values)
        return moment_array(domain, np.where(null, 0, values.view(np.int64)), null)
    whole = domain.kind == "integer"
    data = _integers(values) if whole else np.array(values, np.float64, order="C")
    kind = na.int64() if whole else na.float64()
    return na.c_array_from_buffers(kind, values.size, [_validity(domain, values), data])


def arrow_stream(columns: Flat, metadata: Mapping[str, str]) -> object:
    """The capsule of a stream of one batch. It is a copy: Arrow's readers take it to be fixed."""
    arrays = {name: _arrow_array(*column) for name, column in columns.items()}
    fields = na.struct({name: array.schema for name, array in arrays.items()})
    schema = na.c_schema(na.Schema(fields, nullable=False, metadata=metadata))
    batch = na.c_array_from_buffers(schema, len(arrays["index"]), [None], children=arrays.values())
    return CArrayStream.from_c_arrays([batch], schema).__arrow_c_stream__()


def _components(columns: Flat) -> Iterator[tuple[str, Domain, NDArray[Any]]]:
    for name, (domain, values) in columns.items():
        if domain.nesting or values.ndim == 1:
            yield name, domain, values
        else:
            yield from ((f"{name}_{i}", domain, part) for i, part in enumerate(values.T))


def _mixes_kinds(domain: Domain) -> bool:
    return len({isinstance(label, str) for label in domain.labels}) > 1


def parquet_warnings(columns: Flat) -> list[str]:
    mixed = [name for name, (domain, _) in columns.items() if _mixes_kinds(domain)]
    return [
        f"{name} mixes text and numbers, which to_parquet() and to_feather() refuse; "
        "pass labels_as_text=True to make them all text, or False to keep them"
        for name in mixed[:1]
    ]


def data_frame(columns: Flat, labels_as_text: bool) -> Any:
    try:
        import pandas as pd
    except ImportError as error:
        raise ImportError("to_pandas() needs pandas; run pip install pandas") from error
    frame: dict[str, Any] = {}
    for name, domain, values in _components(columns):
        if name in frame:
            detail = f"a variable and a vector's component would both be the column {name}"
            raise ValueError(f"{detail}; rename one, or leave one out of the fields")
        if domain.nesting:
            frame[name] = pd.Series(
                [entry_of(domain, values, i) for i in range(len(values))], dtype=object
            )
        elif domain.is_moment:
            frame[name] = values.astype("<M8[ms]")
        elif domain.kind == "label":
            labels = label_texts(domain.labels) if labels_as_text else list(domain.labels)
            frame[name] = pd.Categorical.from_codes(values, labels)
        elif domain.kind == "integer" and domain.nullable:
            frame[name] = pd.arrays.IntegerArray(_integers(values), np.isnan(values))
        else:
            frame[name] = values
    return pd.DataFrame(frame, copy=True)
