# SPDX-License-Identifier: GPL-3.0-or-later
"""Settles the outputs of dcma rx, and tells the user what arrived."""

from collections.abc import Mapping, Sequence
from typing import Any

from ..io.destination import Destination
from ..io.transfer import pieces
from ..io.transfer.reassembly import Assembler
from ..io.transfer.receiving import Quality
from ..model.receiver import Receiver
from .output import note, print_json
from .quantities import counted, engineering
from .rx_source import Source

_LISTED_GAPS = 100
_FAR = 1.1  # times the reach of the search


def conclude_files(assemblers: Mapping[int, Assembler], source: Source, as_json: bool) -> bool:
    """Keep the partial files, show every outcome, and return whether all are complete."""
    quality = source.listener.quality
    files = [_outcome(code, each, quality[code]) for code, each in assemblers.items()]
    complete = all(file["complete"] for file in files)
    source.note_losses()
    for file, assembler in zip(files, assemblers.values(), strict=True):
        if not file["complete"]:
            note(f"dcma: {file['path']}: {_shortfall(file, assembler, source)}")
        elif not as_json:
            _show(
                assembler.destination,
                f"{counted(file['bytes'], 'byte')} in {counted(file['packets'], 'packet')} "
                f"on code {file['code']}, SNR {file['snr_db']:.1f} dB, "
                f"carrier offset {file['carrier_offset']:z.0f} Hz",
            )
    if as_json:
        print_json({"complete": complete, **_document(files, source)})
    return complete


def note_far_carriers(source: Source, receiver: Receiver) -> None:
    """A strong packet may arrive from beyond the search, where a weaker one would be lost."""
    reach = receiver.carrier_reach(source.listener.link)
    cure = "tune closer" if receiver.joint else "widen --max-cfo, or tune closer"
    for code, quality in source.listener.quality.items():
        if abs(quality.carrier_offset) > _FAR * reach > 0:
            note(
                f"the carrier of code {code} is {engineering(quality.carrier_offset, 'Hz')} "
                f"off, beyond the search of ±{engineering(reach, 'Hz')}, which loses weak "
                f"packets; {cure}"
            )


def conclude_bits(
    counts: Mapping[int, int],
    destinations: Mapping[int, Destination],
    source: Source,
    as_json: bool,
) -> None:
    """Show how many bits each code has brought."""
    source.note_losses()
    files = []
    for code, destination in destinations.items():
        files.append({"code": code, "path": str(destination.path), "bits": counts[code]})
        if not as_json:
            _show(destination, f"{counts[code]} bits on code {code}")
    if as_json:
        print_json(_document(files, source))


def _document(files: list[dict[str, Any]], source: Source) -> dict[str, Any]:
    overflows = source.listener.overflows
    return {"files": files, "sample_rate": source.sample_rate, "overflows": overflows}


def _show(destination: Destination, text: str) -> None:
    # A stream may be stdout itself.
    (note if destination.is_stream else print)(f"{destination.path}: {text}")


def _outcome(code: int, assembler: Assembler, quality: Quality) -> dict[str, Any]:
    draft, partial = assembler.best, assembler.keep_partial()
    return {
        "code": code,
        "path": str(assembler.destination.path),
        "complete": assembler.complete,
        "bytes": draft.transfer.length if draft else None,
        "packets": draft.transfer.count if draft else None,
        "missing": draft.arrived.missing(draft.transfer.count) if draft else None,
        "partial": str(partial) if partial else None,
        "snr_db": quality.snr_db if quality.packets else None,
        "carrier_offset": quality.carrier_offset if quality.packets else None,
    }


def _shortfall(file: Mapping[str, Any], assembler: Assembler, source: Source) -> str:
    if assembler.best is None:
        return _why_nothing(file["code"], assembler, source)
    kept = f"; what arrived is in {file['partial']}" if file["partial"] else ""
    if assembler.best.damaged:
        return f"every packet arrived, but the file's checksum is wrong{kept}; send it again"
    if not file["missing"]:
        return f"every packet arrived, but the file could not be written{kept}"
    lost = file["packets"] - assembler.best.arrived.count
    return (
        f"{lost} of {file['packets']} packets are missing ({_ranges(file['missing'])}){kept}; "
        "tx --repeat fills holes"
    )


def _why_nothing(code: int, assembler: Assembler, source: Source) -> str:
    if assembler.newer:
        return (
            f"the file on code {code} is in a format newer than version {pieces.VERSION}; "
            "upgrade gr-dcma"
        )
    if assembler.ignored:
        return f"{assembler.ignored} packets arrived on code {code}, but none from dcma tx"
    return f"no packet arrived on code {code}; {source.why_silent(code)}"


def _ranges(gaps: Sequence[tuple[int, int]]) -> str:
    listed = ", ".join(f"{a}-{b}" if a < b else str(a) for a, b in gaps[:_LISTED_GAPS])
    return listed if len(gaps) <= _LISTED_GAPS else f"{listed} and more, which --json lists"
