# SPDX-License-Identifier: GPL-3.0-or-later
"""What on this computer keeps a USB radio from being found. Opens no radio, and no socket."""

import os
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from .finding import Finding

_SYSFS = Path("/sys/bus/usb/devices")
_NODES = Path("/dev/bus/usb")
_IMAGE_FOLDERS = ("/usr/share/uhd/images", "/usr/local/share/uhd/images")
_IMAGES = ("usrp_b200_fw.hex", "usrp_b2*_fpga.bin")
_B2XX = "USRP B2xx"

# By vendor and product: the radio, and Debian's package with its udev rules.
_KNOWN = {
    **dict.fromkeys(
        ("2500:0020", "2500:0021", "2500:0022", "3923:7813", "3923:7814"), (_B2XX, "uhd-host")
    ),
    "1d50:6089": ("HackRF", "libhackrf0"),
    "1d50:6108": ("LimeSDR", "limesuite-udev"),
    **dict.fromkeys(("2cf0:5246", "2cf0:5250"), ("bladeRF", "libbladerf2")),
    "0456:b673": ("Pluto", "libiio0"),
    **dict.fromkeys(("0bda:2832", "0bda:2838"), ("RTL-SDR", "librtlsdr0")),
}


@dataclass(frozen=True)
class UsbRadio:
    """A radio that is plugged in."""

    name: str
    rules: str
    node: Path


def check_usb_radios() -> Finding:
    """Whether the radios that are plugged in have their images and may be opened."""
    if found := list(obstacles()):
        problems, cures = zip(*found, strict=True)
        return Finding("warning", "; ".join(problems), "\n".join(dict.fromkeys(cures)))
    return Finding("ok", ", ".join(r.name for r in usb_radios()) or "none is plugged in")


def usb_radios() -> list[UsbRadio]:
    """The radios that the kernel lists."""
    return [radio for folder in sorted(_SYSFS.glob("*")) if (radio := _identify(folder))]


def obstacles(expect_b2xx: bool = False) -> Iterator[tuple[str, str]]:
    """Each problem and its cure, for the radios that are plugged in or expected."""
    radios = usb_radios()
    if (expect_b2xx or any(radio.name == _B2XX for radio in radios)) and not _has_images():
        install = "" if shutil.which("uhd_images_downloader") else "install uhd-host, and "
        yield (
            "UHD's images for a B2xx are missing",
            f"{install}run 'sudo uhd_images_downloader -t b2xx'",
        )
    for radio in radios:
        if not os.access(radio.node, os.R_OK | os.W_OK):
            yield (
                f"you may not open the {radio.name} at {radio.node}",
                f"install {radio.rules} for its udev rules, join the group plugdev, and replug",
            )


def _identify(folder: Path) -> UsbRadio | None:
    try:
        vendor, product, bus, number = (
            (folder / name).read_text().strip()
            for name in ("idVendor", "idProduct", "busnum", "devnum")
        )
    except OSError:  # an interface, or a device that has just left
        return None
    known = _KNOWN.get(f"{vendor}:{product}")
    return UsbRadio(*known, _NODES / bus.zfill(3) / number.zfill(3)) if known else None


def _has_images() -> bool:
    named = filter(None, os.getenv("UHD_IMAGES_DIR", "").split(os.pathsep))
    folders = [Path(folder) for folder in (*named, *_IMAGE_FOLDERS)]
    return all(any(any(folder.glob(image)) for folder in folders) for image in _IMAGES)
