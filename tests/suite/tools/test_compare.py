"""The benchmark's comparison of two runs."""

import hashlib
import json
import re
import sys
from pathlib import Path

import pytest

import bench
from benchmark import results
from benchmark.compare import SHUFFLES, chance
from benchmark.results import Result, SavedRun
from helpers import PAIR, TOOLS, printing

FORMAT_1 = TOOLS / "suite" / "data" / "run-format-1.json"  # Release 1.1 saved it.
FORMAT_2 = FORMAT_1.with_name("run-format-2.json")  # Release 1.2 saved it.
FORMAT_3 = FORMAT_1.with_name("run-format-3.json")  # Release 1.4 saved it.
FORMAT_4 = FORMAT_1.with_name("run-format-4.json")  # Release 1.6 saved it, with one failure.


def trials(counts, **fields):
    fields = {"name": "ring-9", "size": 9, "best": 1000, "digest": "a", **fields}
    return [Result(seed=seed, operations=count, **fields) for seed, count in enumerate(counts)]


@pytest.fixture
def compare(tmp_path, capsys):
    """Compare two runs, each a file or a list of results. Return the status and the text."""

    def compare(*runs, options=()):
        paths = []
        for run in runs:
            if isinstance(run, list):
                path = tmp_path / f"{len(paths)}.json"
                path.write_text(results.text(SavedRun(["solver"], run, {})))
                run = path
            paths.append(str(run))
        capsys.readouterr()
        return bench.main(["--compare", *paths, *options]), "".join(capsys.readouterr())

    return compare


def run_bench(folder, name, command, *options):
    bench.main(["--yards", str(folder), "--json", str(folder / name), *options, "--", *command])
    return folder / name


@pytest.mark.parametrize(
    "changes, finding",
    [
        (
            [-4, -6, -3, -5, -7, -2, 1, -6],
            "1.json is better: 1.json takes 0.40% fewer operations, as a geometric mean over 8 "
            "pairs. That is beyond the noise",
        ),
        ([4, 6, 3, 5, 7, 2, -1, 6], "0.json is better: 0.json takes 0.40% fewer"),
        ([-9, 6, -3, 5, -7, 2, 1, -6], "within the noise"),
        ([0] * 8, "Neither run is better: both take equally many operations, as a geometric mean"),
        (
            [-1] * 5 + [0] * 15,
            "too few to tell a gain from noise: it takes 6 pairs that",
        ),
        ([-1] * 6 + [0] * 14, "That is beyond the noise (p = 0.031)"),
        ([-1] * 6, "That is beyond the noise (p = 0.031)"),
        ([-1] * 20, "That is beyond the noise (p < 0.001)"),
    ],
)
def test_a_comparison_tells_a_gain_from_noise(changes, finding, compare):
    status, text = compare(trials([1000] * 20), trials([1000 + change for change in changes]))
    assert status == 0 and finding in text.splitlines()[0]


@pytest.mark.parametrize("count", [1, 5])
def test_too_few_pairs_get_advice_and_no_word_on_the_noise(count, compare):
    status, text = compare(trials([1000] * count), trials([950] * count))
    assert status == 0 and "too few to tell" in text and "--seeds" in text
    assert "the noise" not in text


def test_a_sample_of_shuffles_counts_the_observed_one():
    assert chance([1.0] * 60) == 1 / (SHUFFLES + 1)


def test_swapping_the_runs_mirrors_the_verdict(compare):
    assert "equally many operations" in compare(trials([100, 200]), trials([200, 100]))[1]
    first, second = trials([1000] * 7), trials([500] * 7)
    assert "1.json is better: 1.json takes 50.00% fewer" in compare(first, second)[1]
    assert "0.json is better: 0.json takes 50.00% fewer" in compare(second, first)[1]


def gain(percent, pairs):
    return f"takes {percent:.2f}% fewer operations, as a geometric mean over {pairs} pair"


def test_only_narrows_a_comparison(compare):
    def run(count):
        return trials([count]) + trials([1000], name="few-9", digest="b")

    old = run(1000) + trials([1], name="alone-9", digest="c")
    status, text = compare(old, run(900), options=["--only", "ring"])
    assert status == 0 and gain(10, 1) in text
    assert "few-9" not in text and "alone-9" not in text
    assert compare(old, run(900), options=["--only", "star"]) == (1, "bench: no yard matches\n")


@pytest.mark.parametrize(
    "words",
    ["--json new.json", "--seeds 2", "--time-limit 0", "--parallel 2", "--save", "third.json"],
)
def test_a_comparison_names_an_option_that_it_cannot_use(words, compare, capsys):
    with pytest.raises(SystemExit, match="2"):
        compare(FORMAT_1, FORMAT_1, options=words.split())
    assert words.split()[0] in capsys.readouterr().err.partition("has no use for")[2]


def test_namesakes_on_other_yards_do_not_pair(compare):
    status, text = compare(trials([1000] * 6), trials([900] * 6, digest="b"))
    assert status == 1 and "no yard and seed in common" in text
    assert text.startswith("VERDICT: The runs cannot be compared") and "Solved by both" not in text
    assert text.count("Not paired") == 2 and text.count("ring-9 (seed 5)") == 2


def test_a_yard_pairs_under_another_name_and_in_another_form(folder, compare):
    old = run_bench(folder, "old.json", printing("NEPSD"))
    (folder / "pair-3.dat").unlink()
    (folder / "mine.dat").write_text("My yard\n" + PAIR.replace(".", "0"))
    (folder / "other.dat").write_text("3\n4\n2\n@3.\n...\n.1.\n")
    status, text = compare(old, run_bench(folder, "new.json", printing("EPSD")))
    assert status == 0 and "pair-3 = mine" in text and gain(20, 1) in text
    assert "their yard and seed, in new.json: other (seed 0)" in text


def test_copies_of_one_yard_pair_with_their_namesakes(compare):
    first, second = trials([1000], name="a"), trials([500], name="b")
    assert "equally many operations" in compare(first + second, second + first)[1]


def test_settings_that_differ_are_shown(folder, compare):
    old = run_bench(folder, "old.json", printing("EPSD"), "--time-limit", "20")
    _, text = compare(old, run_bench(folder, "new.json", printing("NEPSD"), "--pairs"))
    assert "'time limit' differs: 20.0 | default" in text and "'jobs' differs: default | 1" in text
    assert "The command differs" in text and "'cores'" not in text


def test_a_changed_source_is_shown(folder, compare):
    runs = []
    for name, commands in ("old.json", "NEPSD"), ("new.json", "EPSD"):
        (folder / "mine.py").write_text(f"print('{commands}')")
        runs.append(run_bench(folder, name, [sys.executable, str(folder / "mine.py")]))
    digest = hashlib.sha256(b"print('EPSD')").hexdigest()[:12]
    assert results.load(runs[1]).settings["source"] == digest
    assert "'source' differs" in compare(*runs)[1]


def test_runs_of_one_name_are_told_apart_by_their_folders(tmp_path, compare, monkeypatch):
    monkeypatch.chdir(tmp_path)
    paths = [Path("a", "run.json"), Path("b", "run.json")]
    for path, count in zip(paths, (900, 1000)):
        path.parent.mkdir()
        path.write_text(results.text(SavedRun(["solver"], trials([count] * 6), {})))
    compare(*paths, options=["--report", "report.html"])
    page = Path("report.html").read_text("utf-8")
    assert f"<h1>{paths[0]} against {paths[1]}</h1>" in page
    assert f'</h1>\n    <p id="verdict">{paths[0]} is better: {paths[0]} takes 10.00%' in page


def test_a_new_crash_is_named_and_fails_the_comparison(folder, compare):
    crashes_on_seed_1 = [sys.executable, "-c", "import sys; print('EPSD'); exit(int(sys.argv[2]))"]
    old = run_bench(folder, "old.json", printing("EPSD"), "--seeds", "2")
    new = run_bench(folder, "new.json", crashes_on_seed_1, "--seeds", "2")
    status, text = compare(old, new)
    assert status == 1 and "fails in new.json: pair-3 (seed 1): the program crashed" in text
    assert text.startswith("VERDICT: old.json is better: of 2 paired trials, old.json fails 0 and")
    assert compare(new, old)[0] == compare(new, new)[0] == 0


def test_runs_without_plans_compare_by_their_totals(compare):
    _, text = compare(trials([10, 20], best=None, score=5), trials([9, 18], best=None, score=6.5))
    assert "0.json: 30 operations, score 10.00" in text
    assert "1.json: 27 operations, score 13.00" in text and gain(10, 2) in text


def test_an_overrun_is_named(compare):
    _, text = compare(trials([1000]), trials([900], overrun=3.0))
    assert "Over the time limit, in 1.json: ring-9 (seed 0)" in text


def test_a_run_in_format_1_opens_whole():
    stored = json.loads(FORMAT_1.read_text())
    run = results.load(FORMAT_1)
    assert (stored["version"], run.command, run.settings) == (1, stored["command"], None)
    assert len(run.results) == len(stored["results"]) == 9
    for row, result in zip(stored["results"], run.results):
        assert row.items() <= result._asdict().items()


@pytest.mark.parametrize("version, path", [(2, FORMAT_2), (3, FORMAT_3)])
def test_a_run_in_a_later_format_opens_whole_and_compares(version, path, compare):
    stored = json.loads(path.read_text())
    run = results.load(path)
    assert stored["version"] == version
    assert (run.command, run.settings) == (stored["command"], stored["settings"])
    rows = [
        {"depth": None, **row, "cpu_seconds": None, "warnings": ""} for row in stored["results"]
    ]
    assert [result._asdict() for result in run.results] == rows
    doubled = [result._replace(operations=2 * result.operations) for result in run.results]
    status, text = compare(path, doubled)
    assert status == 0 and f"{path.name} {gain(50, 4)}" in text
    assert f"The processor time is unknown in {path.name}" in text


def test_a_run_in_format_4_opens_whole_and_its_failure_has_no_time_and_no_pile(tmp_path, compare):
    stored = json.loads(FORMAT_4.read_text())
    run = results.load(FORMAT_4)
    assert (stored["version"], run.command, run.settings) == (
        4,
        stored["command"],
        stored["settings"],
    )
    assert [result._asdict() for result in run.results] == stored["results"]
    mended = [result._replace(fault="", cpu_seconds=1) for result in run.results]
    status, text = compare(FORMAT_4, mended, options=["--report", str(tmp_path / "report.html")])
    assert status == 0 and text.startswith("VERDICT: 1.json is better: of 2 paired trials")
    assert f"time is unknown in {FORMAT_4.name}, and 2.0 s in 1.json" in text
    assert (tmp_path / "report.html").read_text("utf-8").count("<img") == 2


def test_a_run_in_format_1_pairs_by_name_seed_and_size(folder, compare):
    (folder / "far-3.dat").write_text("4\n3\n2\n@2..\n....\n.1..\n....\n")
    status, text = compare(
        FORMAT_1, run_bench(folder, "new.json", printing("NEPSD"), "--seeds", "3")
    )
    assert status == 0 and f"{FORMAT_1.name} {gain(20, 3)}" in text
    assert f"{FORMAT_1.name} is in format 1" in text and "score unknown" in text
    assert "in new.json: far-3 (seed 0), far-3 (seed 1), far-3 (seed 2)" in text
    assert "equally many operations, as a geometric mean over 6" in compare(FORMAT_1, FORMAT_1)[1]


def test_a_crash_in_format_1_has_no_size_and_is_named_all_the_same(compare):
    status, text = compare(trials([9, 9], digest=""), [*trials([9]), Result("ring-9", 1, "crash")])
    assert status == 1 and "fails in 1.json: ring-9 (seed 1): crash" in text


@pytest.mark.parametrize(
    "document",
    [
        "",
        "[]",
        json.dumps({"version": 5, "command": [], "results": []}),
        json.dumps({"version": 2, "command": [], "results": [{"name": "a", "score": "high"}]}),
    ],
)
def test_other_files_are_not_compared(document, tmp_path, compare):
    (tmp_path / "other.json").write_text(document)
    status, text = compare(tmp_path / "other.json", tmp_path / "other.json")
    assert status == 1 and "other.json is not a run saved with --json" in text


@pytest.mark.parametrize("seconds", [30, 10, 5])
def test_the_verdict_gives_the_gain_and_both_times_and_guesses_at_no_cause(seconds, compare):
    runs = trials([1000] * 6, cpu_seconds=10), trials([470] * 6, cpu_seconds=seconds)
    assert compare(*runs)[1].splitlines()[0] == (
        f"VERDICT: 1.json is better: 1.json {gain(53, 6)}s. "
        "That is beyond the noise (p = 0.031). "
        f"The processor time is 60.0 s in 0.json, and {6 * seconds:.1f} s in 1.json."
    )


def test_failures_in_either_run_come_before_operations(compare):
    quits = trials([0, 0], name="few-9", digest="b", fault="9 piles are left", cpu_seconds=1)
    patchy = trials([500], cpu_seconds=5) + quits
    steady = trials([1000], cpu_seconds=2) + trials([9, 9], name="few-9", digest="b", cpu_seconds=2)
    assert compare(steady, patchy)[1].startswith("VERDICT: 0.json is better: of 3 paired trials")
    verdict = compare(patchy, steady)[1].splitlines()[0]
    assert verdict.startswith(
        "VERDICT: 1.json is better: of 3 paired trials, 0.json fails 2 and 1.json fails 0. "
        f"Where both succeed, 0.json {gain(50, 1)}."
    )
    assert "noise" not in verdict
    assert verdict.endswith("The processor time is 7.0 s in 0.json, and 6.0 s in 1.json.")


def test_a_solver_that_prints_nothing_loses_and_keeps_its_time_and_its_pile(folder, compare):
    old = run_bench(folder, "old.json", printing(""))
    new = run_bench(folder, "new.json", printing("EPSD"))
    status, text = compare(old, new, options=["--report", str(folder / "report.html")])
    assert status == 0 and text.startswith("VERDICT: new.json is better: of 1 paired trial")
    assert re.search(r"time is [\d.]+ s in old.json, and [\d.]+ s in new.json", text)
    page = (folder / "report.html").read_text("utf-8")
    assert page.count("<img") == 2 and "which fails: 2 piles are left." in page
    assert "how many more operations new.json took than old.json" in page
    assert not re.search("(first|second) (run|gap)", page + text)


def test_among_equally_many_failures_the_contests_score_decides(folder, compare):
    old = run_bench(folder, "old.json", printing("EPSWD"))  # It makes a third pile.
    _, text = compare(old, run_bench(folder, "new.json", printing("EWEWEW")))
    assert text.startswith("VERDICT: new.json is better: ")
    assert "in the contest, old.json scores 13.00 and new.json scores 21.00." in text
    assert compare(old, old)[1].startswith("VERDICT: Neither run is better: ")


def test_a_crash_fails_its_trial_but_has_the_score_of_its_output(folder, compare):
    old = run_bench(folder, "old.json", printing(""))
    new = run_bench(folder, "new.json", [sys.executable, "-c", "print('EPSD'); exit(1)"])
    _, text = compare(old, new)
    assert text.startswith("VERDICT: new.json is better: of 1 paired trial, old.json fails 1 and")
    assert "old.json scores 27.00 and new.json scores 50.00" in text
    assert "Solved by both" not in text


def test_a_crash_that_was_saved_without_its_score_does_not_count_as_0(compare):
    crash = trials([4], fault="the program crashed with exit status 1", pile="png")
    late = trials([0], fault="time is up", pile="png")
    idle = trials([0], fault="2 piles are left", pile="png", score=27)
    assert "scores" not in compare(crash, idle)[1]
    assert "0.json scores 0.00 and 1.json scores 27.00" in compare(late, idle)[1]


@pytest.mark.parametrize(
    "options, flags, is_said",
    [(["--iterations", "9"], [], True), ([], ["--iterations=9"], True), ([], [], False)],
)
def test_a_verdict_on_iterations_says_that_they_are_no_time(
    options, flags, is_said, folder, compare
):
    saved = run_bench(folder, "old.json", printing("EPSD") + flags, *options)
    verdict = compare(saved, saved)[1].splitlines()[0]
    assert ("equal iterations are not equal time" in verdict) == is_said


def test_the_mean_change_comes_with_its_standard_error(compare):
    _, text = compare(trials([10_000] * 2), trials([9900, 9880]))
    assert "The mean change is -1.10%, with a standard error of 0.10%." in text


def test_a_solvers_warnings_are_named(compare):
    _, text = compare(trials([1000]), trials([900], warnings="a worker has ended"))
    assert "With warnings from the solver, in 1.json: ring-9 (seed 0)" in text


def test_no_old_verdict_passes_for_a_new_one(tmp_path, compare):
    page = tmp_path / "report.html"
    options = ["--report", str(page)]
    compare(trials([1000] * 6), trials([900] * 6), options=options)
    _, text = compare(tmp_path / "missing.json", trials([900]), options=options)
    assert "report.html is left as it was" in text and "fewer operations" in page.read_text("utf-8")
    assert compare(trials([1000]), trials([900], digest="b"), options=options)[0] == 1
    text = page.read_text("utf-8")
    assert "no yard and seed in common" in text and "fewer operations" not in text
