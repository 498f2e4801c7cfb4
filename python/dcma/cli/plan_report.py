# SPDX-License-Identifier: GPL-3.0-or-later
"""The text that dcma plan prints."""

import math
from typing import Any

from ..model.link import Link
from ..model.radios import USRPS
from .output import print_table
from .quantities import counted, engineering

_DETECTORS = {
    "coherent": "coherent",
    "envelope": "envelope",
    "envelope_best": "envelope, best threshold",
}
_WAYS = {
    "users": ("most users", "{:.0f}"),
    "dsbp": ("least DSBP", "{:.1f}"),
    "snr_db": ("least SNR", "{:.1f} dB"),
    "beam_forming_db": ("least beam forming", "{:.1f} dB"),
}


def show(plan: dict[str, Any]) -> None:
    """Print the document that --json would give."""
    _show_budget(plan)
    print()
    _show_radios(plan)
    if "target" in plan:
        print()
        _show_target(plan["target"])
    if "optimized" in plan:
        print()
        _show_codes(plan["optimized"])


def _show_budget(plan: dict[str, Any]) -> None:
    users, logs = plan["users"], plan["log10_bep"]
    band, swing = engineering(plan["bandwidth"], "Hz"), engineering(plan["swing"], "s")
    each, total = (engineering(n * plan["bit_rate"], "b/s") for n in (1, users))
    sir = _ratio(plan["sir"])
    if not math.isclose(plan["sir"], plan["sir_at_two_swings"]):
        sir += f"; {_ratio(plan['sir_at_two_swings'])} at a bit period of two swings"
    lines = {
        "bit rate": f"{each} each, {total} in all",
        "spectral efficiency": f"{plan['spectral_efficiency']:.4g} bit/s/Hz",
        "SIR": sir,
        "SNR": f"{plan['snr_db']:g} dB",
        "SINR": _ratio(plan["sinr"]),
        "BEP, coherent": f"{_power_of_ten(logs['coherent'])} at threshold 0.5 (the paper's)",
        "BEP, envelope": f"{_power_of_ten(logs['envelope'])} at threshold 0.5; "
        f"{_power_of_ten(logs['envelope_best'])} at the best, {plan['best_threshold']:.3f}",
    }
    link = Link(
        plan["bandwidth"],
        plan["swing"],
        plan["sample_rate"],
        plan["bit_period"],
        plan["family"],
    )
    print(f"{counted(users, 'user')} in {band}, swing {swing}: {link}")
    for name, value in lines.items():
        print(f"{name:21}{value}")


def _show_radios(plan: dict[str, Any]) -> None:
    names: dict[float, list[str]] = {}
    for radio in plan["usrps"]:
        names.setdefault(radio["sample_rate"], []).append(radio["name"])
    for rate in sorted(names, reverse=True):
        cure = "" if rate == plan["sample_rate"] else " (lower --sample-rate to this)"
        print(f"USRPs at {engineering(rate, 'S/s')}{cure}: {', '.join(names[rate])}")
    if not names:
        best = USRPS[-1]
        band = engineering(best.max_bandwidth, "Hz")
        swing = engineering(plan["dsbp"] / best.max_bandwidth, "s")
        print(f"No USRP is this wide. An {best.name} keeps the DSBP with {band} and {swing}.")


def _show_target(target: dict[str, Any]) -> None:
    columns = {title: target[name] for name, title in _DETECTORS.items() if name in target}
    print(f"For an error rate of {target['ber']:g}, changing one thing at a time:")
    rows = [["SINR needed", *(_ratio(needs["sinr"]) for needs in columns.values())]]
    for way, (title, form) in _WAYS.items():
        values = [needs[way] for needs in columns.values()]
        rows.append([title, *(_rounded_up(value, form) for value in values)])
    print_table(["", *columns], rows)
    for title, needs in columns.items():
        for reason in dict.fromkeys(needs["unreachable"].values()):
            print(f"unreachable ({title}): {reason}")


def _show_codes(search: dict[str, Any]) -> None:
    print(f"Worst-case MAI peak, over orders up to {search['max_order']}:")
    sets = {"best found": "", "the paper's": "paper_"}
    if search["given_codes"] != search["paper_codes"]:
        sets["given"] = "given_"
    for title, key in sets.items():
        codes = ",".join(map(str, search[f"{key}codes"]))
        print(f"{title:13}{search[f'{key}worst_peak']:.3f}  --codes {codes}")
    print(f"The best set gains {search['gain_db']:.2f} dB over the paper's.")


def _rounded_up(value: float | None, form: str) -> str:
    """Upward, so that a least value still meets the target as it is printed."""
    if value is None:
        return "unreachable"
    return form.format(math.ceil(value * 10) / 10) if value < math.inf else "any number"


def _ratio(value: float) -> str:
    return f"{value:.4g} ({10 * math.log10(value):.1f} dB)" if value < math.inf else "infinite"


def _power_of_ten(log10: float) -> str:
    """Scientific notation that goes on below the least float."""
    if log10 < -1e12:
        return "0"
    mantissa, carry = f"{10 ** (log10 % 1):.2e}".split("e")
    return f"{mantissa}e{math.floor(log10) + int(carry):03d}"
