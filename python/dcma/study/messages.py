# SPDX-License-Identifier: GPL-3.0-or-later
"""Bytes as the bits that the demos send."""

import numpy as np

from .simulation_score import Bits

_TEXTS = (
    "We all share one band, at one time.",
    "Each phaser spreads my pulses its own way.",
    "Only the matching receiver compresses them.",
    "Everyone else stays a low, flat murmur.",
)


def stock_message(user: int) -> bytes:
    """Something for a user to say."""
    return f"User {user + 1}: {_TEXTS[user % len(_TEXTS)]}".encode()


def to_bits(message: bytes, user: int) -> Bits:
    """Whitened bits, so that even a run of equal bytes has pulses to lock on."""
    return np.unpackbits(np.frombuffer(message, np.uint8) ^ _whitener(len(message), user))


def from_bits(bits: Bits, user: int) -> bytes:
    """The inverse of to_bits."""
    octets = np.packbits(bits)
    return (octets ^ _whitener(len(octets), user)).tobytes()


def printable(message: bytes) -> str:
    """One line of text that is safe to show, whatever the bytes."""
    text = " ".join(message.decode(errors="replace").split())
    return "".join(c if c.isprintable() else "\N{REPLACEMENT CHARACTER}" for c in text)


def _whitener(count: int, user: int) -> Bits:
    return np.frombuffer(np.random.default_rng(user).bytes(count), np.uint8)
