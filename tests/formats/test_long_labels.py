"""Labels that are far longer as text than the numbers that stand for them."""

import tracemalloc

import pyarrow as pa
import pytest

import variates
from tests.harness import spec
from variates.api.handlers import Handlers
from variates.api.settings import Settings
from variates.core.meter import Meter, reporting_to
from variates.drawing.jobs import Job
from variates.formats import FORMATS, arrow

LONG = spec("categorical", values=["a" * 256, "\U0001f600" * 256, "\x01" * 256])
MANY = spec("categorical", values=[f"{i:0256}" for i in range(1000)])
WIDE = spec("record", variables={f"v{i}": LONG for i in range(100)})
COPIED = spec("record", variables={"a": MANY} | {f"v{i}": "a" for i in range(20)})
MAYBE = spec("switch", on="u > 0.5", cases={"true": LONG, "false": None})
ORDER = spec("permutation", values=["a", "bb", "ccc"])
MIXED = spec("record", variables={"u": spec("uniform"), "maybe": MAYBE, "order": ORDER})


class Account(Meter):
    reserved = 0

    def reserve(self, size):
        self.reserved += size


@pytest.mark.parametrize("output", ["json", "csv", "arrow"])
@pytest.mark.parametrize(
    ("law", "count"), [(WIDE, 2000), (LONG, 100_000), (COPIED, 1)], ids=["wide", "plain", "copied"]
)
def test_chunks_are_bounded_and_memory_is_reserved(law, count, output):
    def largest_chunk(count):
        body = {"distribution": law, "count": count, "seed": 1}
        reply = handlers.draw("distribution", FORMATS[output], body)
        return max(len(chunk.data) for chunk in reply.chunks)

    handlers = Handlers(Settings())
    largest_chunk(1)  # loading kernels is no part of a request
    tracemalloc.start()
    try:
        with reporting_to(account := Account()):
            assert largest_chunk(count) < 20e6
        assert tracemalloc.get_traced_memory()[1] < account.reserved
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("field", "model"),
    [
        ("distribution", MIXED),
        ("distribution", LONG),
        ("process", spec("poisson", rate=2, horizon=1, marks=LONG)),
    ],
)
def test_a_block_in_several_batches_holds_the_same_rows(monkeypatch, field, model):
    def table():
        job = Job.read(
            field, {field: model, "count": 60, "offset": 5, "seed": 1}, variates.Limits()
        )
        data = b"".join(chunk.data for chunk in FORMATS["arrow"].write(job))
        return pa.ipc.open_stream(data).read_all()

    whole = table()
    monkeypatch.setattr(arrow, "_MOST_TEXT_IN_A_BLOCK", 2000)
    monkeypatch.setattr(arrow, "_TEXT_IN_A_PART", 1000)
    parts = table()
    parts.validate(full=True)
    assert len(whole.to_batches()) == 1 < len(parts.to_batches()) < 60
    assert parts.equals(whole)
