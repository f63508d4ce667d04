"""Times whole processes, and checks that their answers agree."""

import json
import math
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
RELEASE = HERE.parent / "target" / "release"
NUT = RELEASE / "nut"

Command = Sequence[str | Path]


@dataclass
class Run:
    seconds: float
    output: str


@dataclass
class Row:
    work: str
    ours: str
    theirs: str
    ratio: str


@dataclass
class Side:
    """One of the processes that are compared."""

    command: Command
    # Reads the seconds from the output, if the process times itself.
    own_time: Callable[[str], float] | None = None
    runs_per_round: int = 1


def run(command: Command) -> Run:
    """Times a process from its start to its end."""
    start = time.perf_counter()
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    return Run(time.perf_counter() - start, output)


def race(rounds: int, *sides: Side) -> list[Run]:
    """The median time of each side. They take turns, so that a machine whose speed drifts favours none."""
    runs: list[list[Run]] = [[] for _ in sides]
    for _ in range(rounds):
        for side, own in zip(sides, runs, strict=True):
            for _ in range(side.runs_per_round):
                done = run(side.command)
                own.append(Run(side.own_time(done.output), done.output) if side.own_time else done)
    return [Run(statistics.median(one.seconds for one in own), own[-1].output) for own in runs]


def peak_bytes(command: Command) -> int:
    """The peak resident memory. A small Python starts the process, since a child inherits its parent's peak."""
    script = (
        "import os, sys\n"
        "child = os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ, file_actions=[(os.POSIX_SPAWN_DUP2, 2, 1)])\n"
        "_, status, usage = os.wait4(child, 0)\n"
        "print(usage.ru_maxrss)\n"
        "sys.exit(status != 0)"
    )
    done = subprocess.run([sys.executable, "-S", "-c", script, *command], check=True, capture_output=True)
    return 1024 * int(done.stdout)


def peer(name: str, *arguments: str | Path) -> Command:
    return [sys.executable, HERE / "peers" / f"{name}.py", *arguments]


def inside(folder: Path, works: list[dict[str, Any]]) -> list[dict[str, float]]:
    """Runs `inside.rs` on these queries."""
    built = [path for path in (RELEASE / "deps").glob("inside-*") if os.access(path, os.X_OK)]
    (folder / "works.json").write_text(json.dumps(works))
    output = run([max(built, key=os.path.getmtime), folder / "works.json"]).output
    return [json.loads(line) for line in output.splitlines()]


def agree(what: str, ours: float, theirs: float, within: float = 1e-9) -> None:
    if not math.isclose(ours, theirs, rel_tol=within):
        sys.exit(f"{what}: nut has {ours}, and the peer {theirs}")


def shown(seconds: float) -> str:
    scale, unit = next(pair for pair in [(1, "s"), (1e-3, "ms"), (1e-6, "µs"), (0, "ns")] if seconds >= pair[0])
    return f"{seconds / (scale or 1e-9):.3g} {unit}"


def compared(work: str, ours: float, name: str, theirs: float) -> Row:
    ratio = theirs / ours
    words = f"{ratio:.3g} times faster" if ratio >= 1 else f"{1 / ratio:.3g} times the time"
    return Row(work, shown(ours), f"{name}: {shown(theirs)}", words)


def amount(work: str, number: float, unit: str) -> Row:
    return Row(work, f"{number:.0f} {unit}".strip(), "", "")
