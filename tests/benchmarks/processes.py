"""The time and memory that a whole command takes, as a process. For Linux and macOS."""

import json
import subprocess
import sys
from dataclasses import dataclass

# A process inherits its parent's peak memory, so a small one stands between us and the command.
_STOPWATCH = """
import json, resource, subprocess, sys, time
start = time.perf_counter()
status = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL)
wall, used = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
unit = 1 if sys.platform == "darwin" else 1024
print(json.dumps([status, used.ru_utime + used.ru_stime, wall, used.ru_maxrss * unit / 1e6]))
"""


@dataclass(frozen=True)
class Usage:
    """Seconds of the processor (user and system), seconds on the clock, and peak memory."""

    cpu: float
    wall: float
    megabytes: float

    def __str__(self):
        return f"{self.cpu:.3g} s of CPU, {self.wall:.3g} s on the clock, {self.megabytes:,.0f} MB"


def sam_command(*arguments):
    return [sys.executable, "-m", "sam", *map(str, arguments)]


def script(code, *arguments):
    return [sys.executable, "-c", code, *map(str, arguments)]


def usage(command, statuses=(0,)):
    """Of one run, which must end with one of `statuses`."""
    done = subprocess.run(script(_STOPWATCH, *command), capture_output=True, text=True, check=True)
    status, *figures = json.loads(done.stdout)
    if status not in statuses:
        raise RuntimeError(f"{command} ended with status {status}:\n{done.stderr}")
    return Usage(*figures)


def least(*commands, repeats=5, patience=40.0, statuses=(0,)):
    """The least usage of each command. They take turns, so that a busy spell falls on all alike."""
    rounds = []
    while len(rounds) < repeats and sum(run.wall for runs in rounds for run in runs) < patience:
        rounds.append([usage(command, statuses) for command in commands])
    return [
        Usage(min(r.cpu for r in runs), min(r.wall for r in runs), min(r.megabytes for r in runs))
        for runs in zip(*rounds, strict=True)
    ]


def verdict(ratio, must, goal):
    """For a ratio of times, where less is better."""
    met = {True: "met", False: "MISSED"}
    return f"{ratio:.2f} times as long; must {must}: {met[ratio <= must]}; goal {goal}: {met[ratio <= goal]}"
