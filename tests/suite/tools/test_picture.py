"""The SVG drawing."""

from xml.etree import ElementTree

import judge
import picture
from helpers import printing


def test_the_picture_shows_what_happened(folder):
    svg = folder / "pair.svg"
    command = printing("ESSPND")
    assert judge.main(["--picture", str(svg), str(folder / "pair-3.dat"), *command]) == 0
    root = ElementTree.parse(svg).getroot()
    words = [text.text for text in root.findall(".//{*}text")]
    assert words[:4] == ["Before", "2 piles, score 27.00", "2", "1"]
    assert words[4:8] == ["After", "1 pile, score 48.00, 6 operations", "2", "1"]
    assert root.find(".//{*}polyline").get("points") == "0.5,0.5 1.5,0.5 1.5,2.5 1.5,1.5"
    assert root.find(f".//{{*}}path[@fill='{picture.FILLED}']").get("d").startswith("M1 1h")
    assert root.find(f".//{{*}}path[@fill='{picture.CLEARED}']").get("d").startswith("M1.06 2.5")


def test_a_run_that_is_too_long_to_draw_gets_its_score_and_one_line(folder, monkeypatch, capsys):
    monkeypatch.setattr(judge, "MAX_PICTURED", 3)
    page = folder / "pair.html"
    assert judge.main(["--picture", str(page), str(folder / "pair-3.dat"), *printing("EPSD")]) == 1
    out, err = capsys.readouterr()
    assert err == "judge: --picture draws up to 3 commands, not 4\n"
    assert "operations:   4\n" in out and not page.exists()


def test_captions_stay_text():
    root = ElementTree.fromstring(picture.draw(1, {}, {}, [(0, 0)], ["<b>&", "</svg>"]))
    assert {"<b>&", "</svg>"} <= {text.text for text in root.findall(".//{*}text")}


def test_a_long_route_is_drawn_whole_in_short_attributes():
    trail = [(step % 300, step // 300) for step in range(60_000)]
    root = ElementTree.fromstring(picture.draw(300, {}, dict.fromkeys(trail, 1), trail, ["", ""]))
    assert max(len(value) for node in root.iter() for value in node.attrib.values()) < 500_000
    *lines, _legend = [line.get("points").split() for line in root.findall(".//{*}polyline")]
    assert [line[0] for line in lines[1:]] == [line[-1] for line in lines[:-1]]
    assert sum(len(line) - 1 for line in lines) == len(trail) - 1
