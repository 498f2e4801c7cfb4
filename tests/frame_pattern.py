# SPDX-License-Identifier: GPL-3.0-or-later
"""A second implementation of docs/frame.md: frame() gives a payload's pulse pattern."""

import struct
import zlib

import numpy as np


def sequence(code, count):
    words = []
    for index in range(1, count // 64 + 2):
        z = (code + index * 0x9E3779B97F4A7C15) % 2**64
        z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
        words.append(struct.pack(">Q", z ^ z >> 31))
    return bits_of(b"".join(words))[:count]


def bits_of(data):
    return np.unpackbits(np.frombuffer(data, np.uint8))


def convolve(bits):
    generators = [1, 0, 1, 1, 0, 1, 1], [1, 1, 1, 1, 0, 0, 1]
    return np.transpose([np.convolve(bits, taps) % 2 for taps in generators]).ravel()


def frame(code, payload, fec=True, version=1):
    fields = struct.pack(">BBH", version, fec, len(payload))
    check = struct.pack(">H", zlib.crc32(struct.pack(">h", code) + fields) & 0xFFFF)
    body = bits_of(payload + struct.pack(">I", zlib.crc32(payload)))
    plain = np.concatenate(
        [np.zeros(256, int), convolve(bits_of(fields + check)), convolve(body) if fec else body]
    )
    return plain ^ sequence(code, len(plain))
