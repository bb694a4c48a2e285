"""Make every property test seeded and independent of the machine's speed; share fixtures."""

import os
import signal
import sys

import pytest
from hypothesis import HealthCheck, settings

pytest_plugins = ["browsing"]
pytest.register_assert_rewrite("helpers")
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=int(os.environ.get("EXAMPLES", "20")),
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")
# If the tests run after a script's `&`, the programs that they start would ignore Ctrl-C too.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def no_plan_fails_its_check(request, monkeypatch):
    """The solver then prints an earlier plan, which would hide the fault from most tests."""
    import prog

    def warn(message, warn=prog.warn):
        assert "failed its check" not in message or request.node.get_closest_marker("spoils_a_plan")
        warn(message)

    monkeypatch.setattr(prog, "warn", warn)


@pytest.fixture(autouse=True)
def workers_after_short_probes(monkeypatch):
    monkeypatch.setattr("prog.MAX_WORKERS", 16)  # The README invites its reader to lower it.
    monkeypatch.setattr("prog.PROBE_SECONDS", 0.01)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A folder with one yard, whose best-known plan is one operation too long."""
    from helpers import PAIR

    monkeypatch.setenv("TMPDIR", str(tmp_path))  # The evidence of failed trials goes there too.
    monkeypatch.setattr("tempfile.tempdir", None)
    if sys.platform == "linux":  # A fork saves each trial a quarter of a second.
        monkeypatch.setattr("benchmark.runner.START_METHOD", "fork")
    (tmp_path / "pair-3.dat").write_text(PAIR)
    (tmp_path / "pair-3.plan").write_text("NEPSD\n")
    return tmp_path
