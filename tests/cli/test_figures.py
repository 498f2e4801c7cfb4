# SPDX-License-Identifier: GPL-3.0-or-later
import csv
import io
import json
import re
from contextlib import redirect_stdout
from pathlib import Path

import pytest
from gnuradio.dcma.cli.main import main
from gnuradio.dcma.study.figures import gallery
from matplotlib.image import imread
from release import pins, surface
from support import assert_refused, command

PAGE = Path(__file__).parents[2] / "docs" / "paper.md"


def once(function):
    results = []

    def remembering(*arguments):
        if not results:
            results.append(function(*arguments))
        return results[0]

    return remembering


def printed(*words):
    with redirect_stdout(io.StringIO()) as text:
        assert main(list(map(str, words))) == 0
    return text.getvalue()


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """The folder, the printed table as rows of three cells, and the JSON of the same work."""
    folder = tmp_path_factory.mktemp("figures") / "new" / "folder"
    with pytest.MonkeyPatch.context() as patch:
        for costly in "count_errors", "save_all":
            patch.setattr(gallery, costly, once(getattr(gallery, costly)))
        table = printed("figures", "-o", folder).split("\n\n")[0].splitlines()[1:]
        document = json.loads(printed("figures", "-o", folder, "--json"))
    return folder, [re.split(r" {2,}", line) for line in table], document


@pytest.mark.parametrize("release", pins.RELEASES, ids=lambda path: path.name)
def test_the_released_json_keys_remain(made, release):
    pinned = pins.pinned(release, "outputs")[pins.FIGURES]
    assert surface.broken(pinned, surface.json_facts(made[2])) == []


def test_every_figure_in_the_docs_is_drawn_both_ways(made):
    names = set(re.findall(r"`(fig\d\w+)`", PAGE.read_text()))
    assert len(names) == 14
    assert {path.name for path in made[0].glob("fig*")} == {
        f"{name}.{suffix}" for name in names for suffix in ("png", "pdf")
    }
    for name in names:
        image = imread(made[0] / f"{name}.png")[::4, ::4, :3]
        assert (image.max(axis=2) - image.min(axis=2) > 0.3).mean() > 0.001  # coloured curves
        assert b"/Type3" not in (made[0] / f"{name}.pdf").read_bytes()


def test_the_docs_hold_the_table_that_is_printed(made):
    assert len(made[1]) > 20
    for row in made[1]:
        assert f"| {' | '.join(row)} |" in PAGE.read_text()


@pytest.mark.parametrize(
    ("quantity", "low", "high"),
    [
        ("2×2: peak power over", 5, 6),
        ("2×2: SIR by", 16, 16),
        ("MAI variance of [1, -1], [3, -3], [19, -19] at 10", 0.0024, 0.0026),
        ("MAI variance of [1, -1], [3, -3], [19, -19] at 5", 0.0048, 0.0052),
        ("4×4: MAI variance over", 0.0073, 0.0078),
        ("SIR gain", 9.9, 10.1),
    ],
)
def test_our_numbers_are_the_papers(made, quantity, low, high):
    (ours,) = (row[2] for row in made[1] if row[0].startswith(quantity))
    assert all(low <= float(value) <= high for value in ours.split(","))


@pytest.mark.parametrize("detector", ["coherent", "envelope"])
def test_counted_errors_lie_on_the_curves(made, detector):
    """The MAI's tails are heavier than a Gaussian's, which shows below 1e-3."""
    rows = list(csv.DictReader((made[0] / f"counted_{detector}.csv").read_text().splitlines()))
    assert len(rows) > 20
    for row in rows:
        ratio = float(row["ber"]) / float(row["theory"])
        assert 0.75 < ratio < (1.3 if float(row["theory"]) > 1e-3 else 2), row


def test_a_file_in_the_folders_place_is_refused(tmp_path):
    (tmp_path / "taken").touch()
    assert_refused(command("figures", "-o", tmp_path / "taken"), 1, "taken")
