"""Run the real program on a rigged system: `rigged.py RIG [ARGUMENT ...]`.

It sees three cores. On stderr it announces `searching` when it forks after a plan has beaten the
greedy one, so that a test need not guess when to strike.
"""

import os
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

import prog

RIG = sys.argv[1]
plans, told = [], []


def refuse(*_, **__):
    raise RuntimeError("Not Permitted")


def fit_to_host(pool, most, _):
    pool.processes = pool.measured_cores = most  # However busy the machine is.


def show_progress(_, plan):
    plans.append(plan.cost)


def fork(fork=os.fork):
    is_due = len(set(plans)) > 1 and not told
    worker = fork()
    if not worker and RIG == "stillborn":
        os._exit(1)
    if worker and is_due:
        told.append(True)
        os.write(2, b"searching\n")
    return worker


prog.MAX_WORKERS = 3
prog.count_cores = lambda: 3
prog.BestPlans.show_progress = show_progress
prog.Pool.fit_to_host = fit_to_host
if "--time-limit" in sys.argv:  # However long that is, the first better plans come at once.
    prog.MAX_SHAPE_SHARE, prog.EVEN_KICKS = 0, 1e-9
os.fork = refuse if RIG == "no-processes" else fork
if RIG == "failing-search":
    prog.improve = refuse
sys.exit(prog.main(sys.argv[2:]))
