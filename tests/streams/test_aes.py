"""The AES generator's uniforms, by every path, against OpenSSL's cipher."""

import hashlib
import os
import subprocess
import sys

import numpy as np
import pytest

from tests.harness.pages import ROOT
from tests.harness.servers import program
from variates.jit.aes_instructions import LANES
from variates.streams import generators
from variates.streams.addresses import Consecutive, Listed
from variates.streams.aes import portable
from variates.streams.source import Source
from variates.streams.stream import CounterStream

AES = generators.GENERATORS["aes"]
GRIDS = [
    Consecutive(first, rows, place, width, stride)
    for first, place, stride in [(0, 0, 1), (2**53 - 1101, 7, 2**32), (2**33 - 3, 2**31, 1)]
    for rows in (0, 1, 2, 15, 33, 512, 1025)
    for width in (1, 2, 15, 16, 17, 50)
]


def key_of(*texts):
    message = b"".join(len(text.encode()).to_bytes(4, "little") + text.encode() for text in texts)
    return hashlib.sha256(message).digest()[:16].hex()


def by_openssl(key, items, places):
    command = [program("openssl"), "enc", "-aes-128-ecb", "-nopad", "-K", key]
    counters = np.column_stack([items // 2, places]).astype("<u8").tobytes()
    blocks = np.frombuffer(subprocess.check_output(command, input=counters), "<u8").reshape(-1, 2)
    return ((blocks[np.arange(items.size), items % 2] >> 12) + 0.5) / 2**52


@pytest.mark.parametrize("path", [generators.aes, portable], ids=["chosen", "portable"])
def test_every_loop_agrees_with_openssl(path, monkeypatch):
    monkeypatch.setattr(generators, "aes", path)
    stream = CounterStream("Zürich", "n", AES)
    children = Source(stream, Consecutive(5, 21)).children(0, 7).addresses
    batches = [*GRIDS, *(grid.listed() for grid in GRIDS), children]
    found = []
    for batch in batches:
        guarded = np.full(batch.size + 80, -1.0)
        stream.fill("r", batch, 3, guarded[40:-40])
        assert (guarded[:40] == -1).all()
        assert (guarded[-40:] == -1).all()
        found.append(guarded[40:-40])
    items, places = np.hstack([batch.listed() for batch in batches])
    expected = by_openssl(key_of("Zürich", "n", "r"), items, places + 3 * 2**32)
    assert np.array_equal(np.concatenate(found), expected)


@pytest.mark.skipif(LANES < 2, reason="the other tests have run the narrow instructions, if any")
def test_the_128_bit_instructions_agree_too(cache):
    cpu = {"NUMBA_CPU_NAME": "westmere", "NUMBA_CPU_FEATURES": "+aes,+sse4.2"}
    environment = {**os.environ, **cpu, "NUMBA_CACHE_DIR": str(cache.mkdir("narrow-aes"))}
    check = (
        "import pytest, tests.streams.test_aes as t; assert t.LANES == 1; "
        "t.test_every_loop_agrees_with_openssl(t.generators.aes, pytest.MonkeyPatch())"
    )
    subprocess.run([sys.executable, "-c", check], env=environment, cwd=ROOT, check=True)


def test_the_manuals_vectors_agree_with_openssl():
    lines = (ROOT / "docs/streams.md").read_text().splitlines()
    rows = [line.split("|")[2:-1] for line in lines if line.startswith("| `aes`")]
    assert len(rows) == 5
    for row in rows:
        seed, name, role, key, item, position, draw, u = (cell.strip(' `"') for cell in row)
        at = Listed(np.array([int(item)]), np.array([int(position)]))
        assert key == key_of(seed, name, role)
        assert by_openssl(key, at.items, at.places + int(draw) * 2**32) == float(u)
        assert Source(CounterStream(seed, name, AES), at, role).uniforms(int(draw)) == float(u)
