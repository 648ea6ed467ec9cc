"""The substitution box of AES, and its key schedule."""

import struct

import numpy as np

from variates.core.arrays import Words


def doubled(byte: int) -> int:
    """Times x, in the field of 256 elements."""
    return (byte << 1) ^ (0x11B if byte & 0x80 else 0)


def _substitutions() -> bytes:
    """Each byte's inverse in the field, under an affine map. The powers of x + 1 give inverses."""
    powers, box = [1], bytearray([0x63] * 256)
    for _ in range(254):
        powers.append(powers[-1] ^ doubled(powers[-1]))
    for exponent, byte in enumerate(powers):
        inverse = powers[-exponent]
        mixed = inverse ^ inverse << 1 ^ inverse << 2 ^ inverse << 3 ^ inverse << 4
        box[byte] ^= (mixed ^ mixed >> 8) & 0xFF
    return bytes(box)


S_BOX = _substitutions()


def round_keys(key: bytes) -> Words:
    """The 44 words of a 16-byte key's schedule, each with its first byte lowest."""
    a, b, c, d = words = list(struct.unpack("<4I", key))
    for constant in (1, 2, 4, 8, 16, 32, 64, 128, 27, 54):
        box = int.from_bytes(d.to_bytes(4, "little").translate(S_BOX), "little")
        a ^= (box >> 8 | (box & 0xFF) << 24) ^ constant
        b ^= a
        c ^= b
        d ^= c
        words += a, b, c, d
    return np.array(words, np.uint32)
