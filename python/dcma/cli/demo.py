# SPDX-License-Identifier: GPL-3.0-or-later
"""dcma demo: send several users' messages through one band at once."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from pathlib import Path

from ..io.radio.faults import Faults
from ..io.radio.settings import Radio
from ..study import host_speed, messages
from ..study.radio_loop import RadioLoop
from ..study.scenario import Scenario
from ..study.simulation import MAX_TOTAL_BITS
from ..study.simulation_score import Reception, summary
from . import radio_options, scenario
from .output import note, print_json
from .quantities import engineering

_SHOWN = 200  # characters of a message


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="*",
        type=Path,
        metavar="FILE",
        help="what each user sends (default: a line of text)",
    )
    parser.add_argument("--gui", action="store_true", help="open the live window")
    scenario.configure(parser)
    radio_options.add(parser, "tx", "rx")


def run(args: Namespace) -> int:
    setting = scenario.from_options(args, default_users=len(args.files) or 4)
    radio = radio_options.radio(args)
    if args.gui:
        return _show_window(setting, radio, args)
    sent = _messages(args.files, len(setting.codes))
    data = [messages.to_bits(message, user) for user, message in enumerate(sent)]
    setting, loop = _through(radio, setting, args)
    receptions = scenario.run(setting, data, loop.send) if loop else scenario.run(setting, data)

    if args.json:
        print_json(summary(receptions) | (asdict(loop.faults()) if loop else {}))
    else:
        print(scenario.describe(setting))
        for user, reception in enumerate(receptions):
            count = f"{reception.errors} errors in {reception.bits} bits"
            print(f"code {reception.code:3}: {count}: {_shown(sent[user], reception, user)}")
    if loop and loop.faults():
        _note_faults(loop.faults())
        return 1 if any(reception.errors for reception in receptions) else 0
    if not args.json:
        scenario.explain_dook(setting, receptions)
    return 0


def _show_window(setting: Scenario, radio: Radio | None, args: Namespace) -> int:
    if args.files or args.modulation == "dook":
        raise ValueError(
            "the live window sends its own text, in OOK; drop the files and --modulation"
        )
    from ..gui.app import require_display, show

    require_display()
    setting, loop = _through(radio, setting, args)
    result = show(setting, loop)
    if loop and loop.faults():
        _note_faults(loop.faults())
    if args.json:
        print_json(result | (asdict(loop.faults()) if loop else {}))
    return 0


def _through(
    radio: Radio | None, setting: Scenario, args: Namespace
) -> tuple[Scenario, RadioLoop | None]:
    """Open the radio, if any, on the user's band or else on one that the host carries."""
    if radio is None:
        return setting, None
    radio.check_frequency()
    if radio.realtime and args.bandwidth is None and args.sample_rate is None:
        wanted = setting.link
        setting = host_speed.carried(setting)
        if (link := setting.link) != wanted:
            band, swing = engineering(link.bandwidth, "Hz"), engineering(link.swing, "s")
            note(f"using {band} and a swing of {swing}, which this computer can carry")
    loop = RadioLoop(radio, setting.link, setting.receiver.antennas)
    radio_options.note_rate(setting.link, loop.link)
    return setting, loop


def _note_faults(faults: Faults) -> None:
    note(f"{faults}, which can cause errors; lower --bandwidth and raise --swing")


def _messages(files: list[Path], users: int) -> list[bytes]:
    """The files' contents, and stock text for the users who have no file."""
    if len(files) > users:
        raise ValueError(f"{len(files)} files need {len(files)} users or more, not {users}")
    most = MAX_TOTAL_BITS // 8 // users
    contents = []
    for path in files:
        with path.open("rb") as file:
            contents.append(file.read(most + 1))
        if len(contents[-1]) > most:
            raise ValueError(
                f"{path} is outside 0 to {most} bytes, the limit for {users} users; "
                "dcma tx sends files of any size"
            )
    return contents + [messages.stock_message(user) for user in range(len(files), users)]


def _shown(sent: bytes, reception: Reception, user: int) -> str:
    """What arrived: its beginning if text was sent, or else a verdict."""
    recovered = messages.from_bits(reception.recovered, user)
    if not sent or "\N{REPLACEMENT CHARACTER}" in messages.printable(sent):
        return f"{len(recovered)} bytes, {'identical' if recovered == sent else 'damaged'}"
    text = messages.printable(recovered)
    return text if len(text) <= _SHOWN else text[:_SHOWN] + "..."
