"""The generator, the benchmark and the picture."""

import sys
from xml.etree import ElementTree

import pytest

import bench
import generate
import judge
import picture
from helpers import HERE, operations

PAIR = "3\n3\n2\n@2.\n...\n.1.\n"


def printing(commands):
    return [sys.executable, "-c", f"print({commands!r})"]


@pytest.mark.parametrize("family", generate.FAMILIES)
def test_generated_yards_are_clean_and_seeded(family):
    text = generate.generate(family, 20, 1)
    yard = judge.parse(text.encode())
    assert text.split()[:3] == ["20", str(sum(yard.acorns.values())), str(judge.piles(yard))]
    assert text == generate.generate(family, 20, 1) != generate.generate(family, 20, 2)


@pytest.mark.parametrize("path", sorted((HERE / "yards").glob("*.dat")), ids=lambda path: path.stem)
def test_best_known_plans_are_solutions(path):
    assert operations(path.read_text(), path.with_suffix(".plan").read_text()) > 0


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "pair-3.dat").write_text(PAIR)
    (tmp_path / "pair-3.plan").write_text("NEPSD\n")
    return tmp_path


@pytest.mark.parametrize(
    "options, commands, status, shown, kept",
    [
        ([], "EPSD", 0, "-20.00%", "NEPSD"),
        (["--save"], "go: EPSD", 0, "-20.00%", "EPSD"),
        (["--save"], "WNEPSD", 0, "+20.00%", "NEPSD"),
        (["--save"], "E", 1, "2 piles are left", "NEPSD"),
        (["--save"], "ESSP", 1, "holding an acorn", "NEPSD"),
        (["--only", "other"], "EPSD", 1, "no yard matches", "NEPSD"),
    ],
)
def test_the_benchmark_saves_only_better_plans(
    folder, capsys, options, commands, status, shown, kept
):
    assert bench.main(["--yards", str(folder), *options, "--", *printing(commands)]) == status
    assert shown in "".join(capsys.readouterr())
    assert (folder / "pair-3.plan").read_text() == kept + "\n"


def test_the_picture_shows_what_happened(folder):
    svg = folder / "pair.svg"
    command = printing("ESSPND")
    assert judge.main(["--picture", str(svg), str(folder / "pair-3.dat"), *command]) == 0
    root = ElementTree.parse(svg).getroot()
    words = [text.text for text in root.findall(".//{*}text")]
    assert words[:4] == ["Before", "2 piles, score 27.00", "2", "1"]
    assert words[4:8] == ["After", "1 pile, score 48.00, 6 operations", "2", "1"]
    assert root.find(".//{*}polyline").get("points") == "0.5,0.5 1.5,0.5 1.5,1.5 1.5,2.5 1.5,1.5"
    assert root.find(f".//{{*}}path[@fill='{picture.FILLED}']").get("d").startswith("M1 1h")
    assert root.find(f".//{{*}}path[@fill='{picture.CLEARED}']").get("d").startswith("M1.06 2.5")


def test_captions_stay_text():
    root = ElementTree.fromstring(picture.draw(1, {}, {}, [(0, 0)], ["<b>&", "</svg>"]))
    assert {"<b>&", "</svg>"} <= {text.text for text in root.findall(".//{*}text")}
