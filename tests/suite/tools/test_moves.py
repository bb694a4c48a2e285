"""The table of what each move does, and the manual's other steps for changing the solver."""

import importlib
import shutil
import sys

import pytest

import moves
import prog
from helpers import TOOLS, first_plan, legs_of, moves_on, run, sample, tour_cost


def test_a_meter_counts_the_new_legs_and_the_operations_that_they_add():
    grid, plan = first_plan(sample("thrown-025"))
    search, meter = moves_on(grid, plan.route), moves.Meter()
    for move in moves.MOVES.values():
        meter.around(move)(search, legs_of(search), 0.5)
    assert meter.added == tour_cost(search) - plan.cost < 0 < meter.new_legs


def test_a_new_move_gets_its_columns_which_show_that_it_never_fires(monkeypatch, capsys):
    with monkeypatch.context() as patch:
        patch.setattr(prog.Moves, "idle", lambda self, legs, temperature: None, raising=False)
        importlib.reload(moves).main([str(TOOLS / "nuts.dat"), "--iterations", "500"])
    importlib.reload(moves)
    names, _, *rows = (line.split() for line in capsys.readouterr().out.splitlines())
    assert names[2:] == [*moves.MOVES, "idle"] and len(rows) == moves.BANDS
    assert all(row[-3:] == ["0%", "0", "+0"] for row in rows) and int(rows[0][5]) > 0
    assert float(rows[0][0]) > float(rows[-1][2]) == round(prog.FINAL_TEMPERATURE, 2)


def test_a_move_is_found_whatever_its_names_and_its_helper_is_not(monkeypatch):
    def mine(me, ports, temp, span=2):
        me.two_opt(ports, temp)
        me.my_helper(ports, temp)

    def my_helper(self, legs, temperature):
        pass

    for method in mine, my_helper:
        monkeypatch.setattr(prog.Moves, method.__name__, method, raising=False)
    assert list(moves.find_moves()) == [*moves.MOVES, "mine"]
    assert "two_opt" in moves.MOVES and "recreate" not in moves.MOVES


@pytest.mark.parametrize(
    "text, cause", [(None, "No such file"), ("a\nb", "line 2"), ("2\n1\n1\n@1\n..", "no piles to")]
)
def test_a_yard_that_cannot_be_annealed_gets_one_line(text, cause, tmp_path):
    if text:
        (tmp_path / "yard.dat").write_text(text)
    with pytest.raises(SystemExit, match=f"^moves: .*{cause}"):
        moves.main([str(tmp_path / "yard.dat")])


@pytest.mark.slow
def test_the_tests_and_the_tools_work_with_the_organisers_files_beside_the_solver(tmp_path):
    shutil.copytree(TOOLS, tmp_path / "tests", ignore=shutil.ignore_patterns("__pycache__"))
    for name in "prog.py", "pyproject.toml", "tests/nuts.dat":
        shutil.copy(TOOLS.parent / name, tmp_path)
    (tmp_path / "judge.py").write_text("raise SystemExit('This is the judge of the organisers.')")
    for words in [
        "-m pytest -k test_picture",
        "tests/moves.py nuts.dat --iterations 100",
        "tests/bench.py --yards nuts.dat --time-limit 0",
    ]:
        result = run([sys.executable, *words.split()], cwd=tmp_path)
        assert result.returncode == 0, result.stdout + result.stderr
