"""Run the real program on a rigged system: `rigged.py RIG [ARGUMENT ...]`.

It sees two cores. On stderr it announces `searching` with its workers' process ids after
the first plan that beats the greedy one, so that a test need not guess when to strike.
"""

import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

import prog

RIG = sys.argv[1]
workers, workers_hired, told, frozen = [], [], [], []


def refuse(*_, **__):
    raise RuntimeError("Not Permitted")


def freeze(process):
    process.send_signal(signal.SIGSTOP)
    frozen.append(process)


def finishes(worker, asking, _, finishes=prog.Worker.finishes):
    """Give a frozen worker no time and the others all they need, so that no clock decides."""
    return finishes(worker, asking, prog.Budget(0) if worker.process in frozen else prog.Budget())


def launch(*command, popen=subprocess.Popen, **options):
    worker = popen(*command, **options)
    if RIG == "stillborn" or (RIG == "one-stillborn" and not workers):
        worker.kill()
    elif RIG == "one-frozen" and not workers:
        freeze(worker)
    workers.append(str(worker.pid))
    return worker


def announce(record, plan, show=prog.Record.show):
    show(record, plan)
    if workers_hired and not told:
        told.append(True)
        os.write(2, " ".join(["searching", *workers]).encode() + b"\n")


def hire(pool, *arguments, hire=prog.Pool.hire):
    power = hire(pool, *arguments)
    workers_hired.append(True)
    if RIG == "frozen-later":
        freeze(pool.workers[0].process)
    return power


prog.count_cores, prog.Record.show, prog.Pool.hire = lambda: 2, announce, hire
prog.LAUNCH_SECONDS = 0  # However busy the machine is, the workers are started.
subprocess.Popen = refuse if RIG == "no-processes" else launch
if "frozen" in RIG:
    prog.Worker.finishes = finishes
elif RIG == "no-threads":
    threading.Thread.start = refuse
elif RIG == "failing-search":
    prog.improve = refuse
sys.exit(prog.main(sys.argv[2:]))
