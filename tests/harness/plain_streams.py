"""The streams as docs/streams.md defines them, in plain integers and without the engine."""

import hashlib
import math
from functools import cache
from pathlib import Path

import numpy as np

WORD = 2**32
NUMBERS = Path(__file__).parents[2] / "service/variates/streams/direction_numbers/joe_kuo.npz"


def plain_key(*texts):
    message = b"".join(len(text.encode()).to_bytes(4, "little") + text.encode() for text in texts)
    digest = hashlib.sha256(message).digest()
    return int.from_bytes(digest[:4], "little"), int.from_bytes(digest[4:8], "little")


def plain_philox(counter, key):
    (a, b, c, d), (k, m) = counter, key
    for _ in range(10):
        (high0, low0), (high1, low1) = divmod(0xD2511F53 * a, WORD), divmod(0xCD9E8D57 * c, WORD)
        a, b, c, d = high1 ^ b ^ k, low1, high0 ^ d ^ m, low0
        k, m = (k + 0x9E3779B9) % WORD, (m + 0xBB67AE85) % WORD
    return [a, b, c, d]


def _uniform(high, low):
    return (((high << 32 | low) >> 12) + 0.5) / 2**52


def plain_uniform(key, item, position=0, draw=0):
    block = plain_philox([item // 2 % WORD, item // 2 // WORD, position, draw], key)
    return _uniform(*block[2 * (item % 2) :][:2])


def _mix(x):
    x = x * 0x7FEB352D % WORD
    return (x ^ x >> 15) * 0x846CA68B % WORD


def _reverse(x):
    return int(f"{x:032b}"[::-1], 2)


@cache
def _directions(dimension):
    with np.load(NUMBERS) as stored:
        polynomial, initial = int(stored["polynomials"][dimension]), stored["initial"][:, dimension]
    s = polynomial.bit_length() - 1
    m = initial[:s].tolist() if s else [1] * 32
    for k in range(len(m), 32):
        m.append(m[k - s])
        for j in range(1, s + 1):
            m[k] ^= (polynomial >> (s - j) & 1) * m[k - j] << j
    return [m[k] << (31 - k) for k in range(32)]


def plain_sobol(seed, stream, replicates, item, dimension):
    point, replicate = divmod(item, replicates)
    x = 0
    for k, direction in enumerate(_directions(dimension)):
        x ^= direction * ((point ^ point >> 1) >> k & 1)
    w = plain_philox([replicate, 0, dimension, 0], plain_key(seed, stream, "", "sobol"))
    x = _reverse(x)
    x ^= x * 0x3D20ADEA % WORD
    x = (x + w[0]) * (w[1] | 1) % WORD
    x ^= x * 0x05526C56 % WORD
    x ^= x * 0x53A22864 % WORD
    return _uniform(_reverse(x), _mix(x ^ w[2]))


def plain_hypercube(seed, stream, role, replicates, n, item, position, draw):
    point, replicate = divmod(item, replicates)
    run, cell = divmod(point, n)
    cube = run * replicates + replicate
    key = plain_key(seed, stream, role, "latin_hypercube")
    w = plain_philox([cube % WORD, cube // WORD, position, draw], key)
    a = math.isqrt(n - 1) + 1
    b = -(-n // a)
    while True:
        x, y = divmod(cell, b)
        for t in (0, 2, 4):
            x = (x + ((_mix((y + w[0] + t * w[1]) % WORD) >> 16) * a >> 16)) % a
            y = (y + ((_mix((x + w[0] + (t + 1) * w[1]) % WORD) >> 16) * b >> 16)) % b
        if (cell := x * b + y) < n:
            break
    stratum = (cell + math.floor(n * _uniform(w[2], w[3]))) % n
    v = plain_uniform(plain_key(seed, stream, role), item, position, draw)
    return (min(math.floor((stratum + v) / n * 2**52), 2**52 - 1) + 0.5) / 2**52
