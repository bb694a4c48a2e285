"""Run the real program on a rigged system: `rigged.py RIG [ARGUMENT ...]`.

It sees two cores. On stderr it announces `searching` with its workers' process ids after
the first plan that beats the greedy one, so that a test need not guess when to strike.
"""

import multiprocessing
import os
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import prog


def refuse(*_):
    raise OSError("Not Permitted")


def announce(campaign, plans, offer=prog.Campaign.offer, told=[]):  # noqa: B006
    offer(campaign, plans)
    if len(campaign.records) > 1 and not told:
        told.append(True)
        workers = [str(worker.pid) for worker in multiprocessing.active_children()]
        os.write(2, " ".join(["searching", *workers]).encode() + b"\n")


if __name__ == "__main__":
    rig = sys.argv[1]
    prog.count_cores, prog.Campaign.offer = lambda: 2, announce
    if rig == "no-processes":
        multiprocessing.Process.start = refuse
    elif rig == "failing-search":
        prog.cut = refuse
    else:
        multiprocessing.set_start_method(rig)
    sys.exit(prog.main(sys.argv[2:]))
