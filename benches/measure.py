"""Timing whole processes, and comparing them."""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

BENCHES = Path(__file__).resolve().parent
ROOT = BENCHES.parent
PROGRAMS = BENCHES / "programs"
COOL = ROOT / "target" / "release" / "cool"

Command = Sequence[str | Path]


@dataclass(frozen=True)
class Setup:
    """What the command line chose."""

    runs: int
    models: Path | None
    scratch: Path

    def write(self, name: str, text: str) -> Path:
        path = self.scratch / name
        path.write_text(text)
        return path


@dataclass(frozen=True)
class Figure:
    """The median time of some work, the peak memory of its process, and what it answered."""

    seconds: float
    megabytes: float
    answer: str


@dataclass(frozen=True)
class Row:
    """One comparison. Its ratio is the other's time over ours."""

    work: str
    ours: Figure
    other_name: str
    other: Figure


def cool(*arguments: str | Path) -> Command:
    return [COOL, "run", *arguments]


def peer(script: str, *arguments: str | Path) -> Command:
    return [sys.executable, BENCHES / "peers" / script, *arguments]


def output_of(command: Command) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


def peak_megabytes(command: Command) -> float:
    # A child's own figure would include this interpreter's memory, so a small parent takes it.
    with tempfile.NamedTemporaryFile("r") as report:
        output_of(["time", "--format=%M", f"--output={report.name}", *command])
        return int(report.read()) / 1024


def time_once(command: Command, self_timed: bool) -> tuple[float, str]:
    start = time.perf_counter()
    answer = output_of(command)
    seconds = time.perf_counter() - start
    if self_timed:
        answer, _, last_line = answer.rpartition("\n")
        seconds = float(last_line)
    return seconds, answer


def measure(commands: Sequence[Command], runs: int, self_timed: bool = False) -> list[Figure]:
    """Runs the commands in turn, so that a slow spell of the machine hits them alike.

    A self-timed command prints the seconds that count as its last line.
    """
    memory = [peak_megabytes(command) for command in commands]
    rounds = [[time_once(command, self_timed) for command in commands] for _ in range(runs)]
    return [
        Figure(statistics.median(seconds for seconds, _ in samples), megabytes, samples[0][1])
        for megabytes, samples in zip(memory, zip(*rounds, strict=True), strict=True)
    ]


def compare(
    work: str, ours: Command, name: str, other: Command, runs: int, self_timed: bool = False
) -> Row:
    """Measures two commands that must give the same answer."""
    mine, theirs = measure([ours, other], runs, self_timed)
    if not mine.answer or mine.answer.split() != theirs.answer.split():
        raise SystemExit(f"{work}: COOL answered {mine.answer!r}, {name} {theirs.answer!r}")
    return Row(work, mine, name, theirs)


def sized(setup: Setup, program: str, size: int) -> Command:
    """A COOL program, with the variable `size` set first."""
    return cool(setup.write(f"{size}.cool", f"(setq size {size})"), PROGRAMS / f"{program}.cool")


def compare_sizes(setup: Setup, work: str, program: str, large: int, small: int, unit: str) -> Row:
    """Measures a self-timed program at two sizes. A ratio of 1 means that size does not count."""
    big, little = measure(
        [sized(setup, program, size) for size in (large, small)], setup.runs, True
    )
    return Row(f"{work}, {large:,} {unit}", big, f"COOL, {small:,}", little)
