# SPDX-License-Identifier: GPL-3.0-or-later
"""The side of dcma rx that reads a recording."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from typing import TYPE_CHECKING

from ..io.formats.opening import open_recording
from ..io.formats.samples import Samples
from ..io.survey.excerpts import Excerpts
from ..io.transfer.receiving import Listener, Tick
from . import quantities
from .output import note
from .progress import progress
from .rx_source import Brought, Source
from .transfer_options import input_path, recorded_band, sample_format

if TYPE_CHECKING:
    from .rx_diagnosis import Diagnosis

_SUSPECT_SPREAD = 0.03  # of the swing; mismatched pulses gave 0.06 to 0.36 at DSBP 100 to 10


def add(parser: ArgumentParser) -> None:
    """Give rx the options of a recording."""
    parser.add_argument(
        "recording",
        nargs="?",
        type=input_path,
        metavar="REC",
        help="SigMF, WAV, CSV, a File Meta Sink's file or raw samples; - is stdin",
    )
    group = parser.add_argument_group("recording")
    group.add_argument(
        "--format",
        type=sample_format,
        metavar="TYPE",
        help="cf32, sc16, cs8, cu8, or a SigMF type such as rf32_le (default: as the header "
        "or the name says; cf32 on a pipe)",
    )
    group.add_argument(
        "--offset",
        type=quantities.frequency,
        metavar="HZ",
        help="how far the signal lies above the recording's centre (default: 0)",
    )
    group.add_argument("--swap-iq", action="store_true", help="mirror the spectrum")
    group.add_argument(
        "--channel",
        type=quantities.integer,
        default=0,
        metavar="N",
        help="which of its channels, or the first of --antennas (default: 0)",
    )


def check_usage(args: Namespace) -> None:
    """Refuse a recording's options without a recording."""
    for name in ("format", "offset", "swap_iq", "channel"):
        if args.recording is None and getattr(args, name):
            raise ValueError(f"--{name.replace('_', '-')} goes with a recording, not a radio")


class RecordingSource(Source):
    """A recording, read as the options say, and open as long as the stack."""

    def __init__(self, args: Namespace, stack: ExitStack) -> None:
        self._recording = stack.enter_context(open_recording(args.recording, args.format))
        self._channels = self._recording.channels(args.channel, args.antennas)
        self._args, self._position = args, 0
        link, self._tuner = recorded_band(args, self._recording)
        self._excerpts = Excerpts(self._recording.about, self._tuner.rate * link.bit_period)
        self.listener = Listener(
            link, self._tuner.tuned(self._chunks()), antennas=args.antennas
        )
        self.codes, self.files = self._recording.about.codes, self._recording.files

    @property
    def sample_rate(self) -> float:
        return self._tuner.rate

    @contextmanager
    def watching(self, unit: str, brought: Brought) -> Iterator[Tick]:
        with progress("samples") as show:
            yield lambda: show(self._position, self._recording.length)

    def note_losses(self) -> None:
        if self._recording.truncated:
            note(f"{self.files[-1]} is cut short; it was read as far as it goes")

    def why_silent(self, code: int) -> str:
        if any(quality.packets for quality in self.listener.quality.values()):
            return "others did, so check that this one was sent, and is not much weaker"
        return self._diagnosis.silence()

    def note_mismatch(self) -> None:
        # The receivers take the pulses of a wrong offset or a mirrored code for echoes.
        spread = max(quality.delay_spread for quality in self.listener.quality.values())
        suspect = spread > _SUSPECT_SPREAD * self.listener.link.swing
        if suspect and (cure := self._diagnosis.mismatch()):
            note(f"packets arrived, but weaker ones would not: {cure}")

    @cached_property
    def _diagnosis(self) -> "Diagnosis":
        from .rx_diagnosis import Diagnosis  # SciPy is slow to import

        about, excerpts = self._recording.about, self._excerpts.finish()
        return Diagnosis(self._args, about, self._tuner, self.listener, excerpts)

    def _chunks(self) -> Iterator[Samples]:
        for frames in self._recording.frames():
            self._excerpts.add(frames)
            chunk = self._recording.decode(frames)[self._channels]
            self._position += chunk.shape[1]
            yield chunk
