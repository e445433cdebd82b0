"""Times `satis ltl` against Spot on three families of formulas, and prints a Markdown table.

Usage: python benches/spot_timing.py PATH_TO_SATIS

Needs Spot's Python bindings (`pip install spottl`) and a release build of Satis.
"""

import importlib
import multiprocessing
import re
import resource
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass

# Spot ships no type information.
spot = importlib.import_module("spot")

SPOT_OPTIONS = ("parity max even", "deterministic", "complete")
SIZES = range(2, 9)
# A measurement is repeated this often, or until it has taken this long.
RUNS = 9
PATIENCE_SECONDS = 2.0
TIMEOUT_SECONDS = 60.0


def conjunction(clause: str, size: int) -> str:
    return " & ".join(clause.format(i=i) for i in range(1, size + 1))


FAMILIES: dict[str, Callable[[int], str]] = {
    "request–response": lambda n: conjunction("G(r{i} -> F g{i})", n),
    "fairness": lambda n: f"({conjunction('GF a{i}', n)}) -> ({conjunction('GF b{i}', n)})",
    "patrol": lambda n: conjunction("GF a{i}", n),
}


@dataclass
class Measurement:
    seconds: float
    states: int


def states_of(hoa: str) -> int:
    found = re.search(r"^States: (\d+)", hoa, re.MULTILINE)
    if found is None:
        raise ValueError("the output is not HOA")
    return int(found[1])


def run_satis(satis: str, formula: str) -> Measurement:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    run = subprocess.run([satis, "ltl", formula], capture_output=True, text=True, timeout=TIMEOUT_SECONDS, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return Measurement(after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, states_of(run.stdout))


def run_spot(formula: str) -> Measurement:
    start = time.process_time()
    hoa = spot.translate(formula, *SPOT_OPTIONS).to_str("hoa")
    return Measurement(time.process_time() - start, states_of(hoa))


def median(run: Callable[..., Measurement], *arguments: str) -> Measurement:
    runs: list[Measurement] = []
    while len(runs) < RUNS and sum(each.seconds for each in runs) < PATIENCE_SECONDS:
        runs.append(run(*arguments))
    return Measurement(statistics.median(each.seconds for each in runs), runs[0].states)


def measure_spot(formula: str) -> Measurement | None:
    """In a process of its own, which can be stopped."""
    with multiprocessing.Pool(1) as pool:
        try:
            return pool.apply_async(median, (run_spot, formula)).get(TIMEOUT_SECONDS)
        except multiprocessing.TimeoutError:
            return None


def main() -> int:
    if len(sys.argv) != 2:
        print(__doc__, file=sys.stderr)
        return 2
    print("Median CPU times. Satis: the whole process of `satis ltl FORMULA`.")
    print(f'Spot {spot.version()}: `spot.translate(FORMULA, *{SPOT_OPTIONS}).to_str("hoa")`, once imported.\n')
    for name, family in FAMILIES.items():
        print(f"- {name}, at n = 2: `{family(2)}`")
    print("\n| family | n | Satis ms | Spot ms | time ratio | Satis states | Spot states | state ratio |")
    print("| --- |" + " ---: |" * 7)
    ratios: dict[str, list[tuple[float, float]]] = {name: [] for name in FAMILIES}
    for name, family in FAMILIES.items():
        for size in SIZES:
            ours, theirs = median(run_satis, sys.argv[1], family(size)), measure_spot(family(size))
            row = f"| {name} | {size} | {ours.seconds * 1000:.1f} |"
            if theirs is None:
                print(f"{row} over {TIMEOUT_SECONDS:.0f} s | left out | {ours.states} | | left out |", flush=True)
                continue
            slower, larger = ours.seconds / theirs.seconds, ours.states / theirs.states
            ratios[name].append((slower, larger))
            states = f"{ours.states} | {theirs.states} | {larger:.2f}"
            print(f"{row} {theirs.seconds * 1000:.1f} | {slower:.3f} | {states} |", flush=True)
    ratios["all"] = [pair for pairs in ratios.values() for pair in pairs]
    print("\n| geometric mean of Satis / Spot | time | states |\n| --- | ---: | ---: |")
    for name, pairs in ratios.items():
        slower, larger = (statistics.geometric_mean(column) for column in zip(*pairs, strict=True))
        print(f"| {name} | {slower:.3f} | {larger:.2f} |")
    return 0


if __name__ == "__main__":
    sys.exit(main())
