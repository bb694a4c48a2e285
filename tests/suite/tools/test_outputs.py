"""No slip of the keyboard makes a tool destroy a file."""

import os
import shutil
import sys
from pathlib import Path

import pytest

import bench
import judge
from benchmark import results
from helpers import PAIR, posix_only, printing

MISTYPED = [sys.executable, "prgo.py"]


@pytest.fixture(autouse=True)
def desk(folder, monkeypatch):
    """Work in a folder with a file of every kind."""
    monkeypatch.chdir(folder)
    (folder / "mine.dat").write_text(PAIR)
    (folder / "mine.py").write_text("print('EPSD')")
    (folder / "mine.html").write_text("<!doctype html><p>My page")
    (folder / "mine.svg").write_text("<svg><title>My drawing</title></svg>")
    (folder / "mine.json").write_text('{"my": "data"}')
    saved = results.SavedRun(["solver"], [results.Result("pair-3", size=3, operations=9)], {})
    (folder / "run.json").write_text(results.text(saved))
    shutil.copy("run.json", "other-run.json")


def files():
    return {path.name: path.read_bytes() for path in Path().iterdir() if path.is_file()}


def draw(name, commands="EPSD"):
    return judge.main(["--picture", name, "pair-3.dat", *printing(commands)])


def save(name, command):
    return bench.main(["--yards", ".", "--only", "pair", "--json", name, "--", *command])


def report(name):
    return bench.main(["--compare", "run.json", "run.json", "--report", name])


@pytest.mark.parametrize("tool", [draw, lambda name: save(name, printing("EPSD")), report])
@pytest.mark.parametrize(
    "name",
    ["pair-3.dat", "pair-3.plan", "mine.dat", "mine.py", "mine.html", "mine.svg", "mine.json"],
)
def test_no_tool_replaces_a_file_of_another_kind(tool, name, capsys):
    before = files()
    assert tool(name) == 1 and files() == before
    out, err = capsys.readouterr()
    assert f"will not replace {name}" in err and out == ""


@pytest.mark.parametrize("tool", [draw, report])
@pytest.mark.parametrize("name", ["run.json", "other-run.json"])
def test_a_saved_run_is_no_place_for_a_page(tool, name):
    before = files()
    assert tool(name) == 1 and files() == before


def test_a_forgotten_picture_name_costs_neither_the_yard_nor_the_program():
    before = files()
    assert judge.main(["--picture", "mine.dat", sys.executable, "mine.py"]) == 1
    assert judge.main(["--picture", "mine.py", "mine.dat", sys.executable, "mine.py"]) == 1
    assert files() == before


def test_an_input_is_safe_even_if_it_is_of_the_right_kind(capsys):
    assert draw("run.svg") == 0
    assert judge.main(["--picture", "run.svg", "mine.dat", *printing("EPSD"), "./run.svg"]) == 1
    assert "it is an input" in capsys.readouterr().err


@posix_only
def test_a_link_does_not_hide_what_it_leads_to():
    os.symlink("mine.dat", "link.svg")
    before = files()
    assert draw("link.svg") == 1 and files() == before


@pytest.mark.parametrize("command", [MISTYPED, ["no-such-program"]])
def test_a_mistyped_solver_costs_no_baseline(command):
    before = files()
    assert save("run.json", command) == 1 and files() == before


def test_all_failures_are_saved_where_that_replaces_nothing(folder):
    options = ["--yards", ".", "--seeds", "3", "--json", "new.json"]
    assert bench.main([*options, "--", *printing("NNPD")]) == 1
    faults = [result.fault for result in results.load(folder / "new.json").results]
    assert [fault.split("\n")[0] for fault in faults] == ["2 piles are left"] * 6


@pytest.mark.parametrize("name", ["run.svg", "run.html"])
def test_a_picture_replaces_an_earlier_one(name):
    assert draw(name, "NEPSD") == 0
    earlier = files()[name]
    assert draw(name) == 0 and files()[name] != earlier


def test_a_run_and_a_report_replace_earlier_ones(folder):
    assert report("report.html") == 0
    earlier = files()["report.html"]
    assert save("run.json", printing("EPSD")) == 0
    assert results.load(folder / "run.json").results[0].operations == 4
    assert report("report.html") == 0 and files()["report.html"] != earlier


@pytest.fixture
def held_open(monkeypatch):
    """Refuse to replace a file in this folder so many times, as Windows does while it is open."""

    def held_open(times):
        def replace(draft, path, replace=Path.replace):
            if path.parent == Path.cwd() and next(refusals, False):
                raise PermissionError(13, "Access is denied")
            return replace(draft, path)

        refusals = iter([True] * times)
        monkeypatch.setattr(Path, "replace", replace)

    return held_open


def test_a_run_whose_file_is_open_for_a_moment_is_saved_all_the_same(held_open, folder):
    held_open(1)
    assert save("run.json", printing("EPSD")) == 0
    assert results.load(folder / "run.json").results[0].operations == 4


def test_a_picture_that_cannot_be_replaced_stays_whole_and_the_cause_is_named(held_open, capsys):
    assert draw("run.svg", "NEPSD") == 0
    before = files()
    held_open(1)
    assert draw("run.svg") == 1 and files() == before
    assert capsys.readouterr().err == "judge: cannot write run.svg: Access is denied\n"


def test_a_run_outlasts_a_file_that_stays_open_and_its_results_are_kept(held_open, capsys):
    held_open(1000)
    before = files()
    options = ["--yards", ".", "--only", "pair", "--seeds", "2", "--json", "run.json"]
    assert bench.main([*options, "--", *printing("EPSD")]) == 1 and files() == before
    spare = Path(capsys.readouterr().err.partition("it is kept in ")[2].strip())
    assert [result.operations for result in results.load(spare).results] == [4, 4]


def test_a_plan_that_cannot_be_saved_does_not_end_the_run_and_is_kept(held_open, capsys):
    held_open(1000)
    options = ["--yards", ".", "--only", "pair", "--seeds", "2", "--save"]
    assert bench.main([*options, "--", *printing("EPSD")]) == 1
    out, err = capsys.readouterr()
    assert "total of 2 solved" in out and files()["pair-3.plan"].strip() == b"NEPSD"
    assert Path(err.partition("it is kept in ")[2].strip()).read_text() == "EPSD\n"
