"""The command line of the benchmarks."""

import argparse
import os
import platform
import re
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from harness import accuracy, against_ngsolve, growth, random_parts, steps, with_time
from harness.bench import BENCHES, Bench
from harness.courses import COURSES
from harness.recipes import EQUAL_TIME
from parts.families import BODIES, PARTS

SECTIONS: dict[str, Callable[[Bench], None]] = {
    "parts": partial(random_parts.coverage, PARTS),
    "bodies": partial(random_parts.coverage, BODIES),
    "plane": partial(against_ngsolve.race, "plane"),
    "space": partial(against_ngsolve.race, "space"),
    "systems": partial(against_ngsolve.race, "systems"),
    "lines": with_time.against_lines,
    "networks": with_time.against_networks,
    "holes": growth.holes,
    "span": growth.span,
    "race": accuracy.race,
    "equal": accuracy.equal_time,
    "fem": accuracy.finite_elements,
    "adam": steps.adam,
    "scaling": steps.scaling,
}


def arguments(cores: int) -> argparse.Namespace:
    root = BENCHES.parent
    parser = argparse.ArgumentParser("benches/run", description="Compare goalpost with its peers.")
    add = parser.add_argument
    add("sections", nargs="*", metavar="SECTION", help=f"{', '.join(SECTIONS)} (default: all)")
    add("--goalpost", type=Path, default=root / "target/release/goalpost", help="the binary")
    add("--threads", type=int, default=min(2, cores), help="cores for every solver (default: 2)")
    add("--seeds", type=int, default=3, help="how many seeds (default: 3)")
    add("--budget", type=float, default=5, help="seconds of training in `equal` (default: 5)")
    only = "the one problem for a section that has several (default: all)"
    add("--only", choices=[*EQUAL_TIME, *COURSES], metavar="PROBLEM", help=only)
    add("--cap", type=float, default=120, help="most training seconds in `race` (default: 120)")
    add("--parts", default="held_out", help="held_out (default), tuning, or seeds such as 3,10-19")
    add("--no-report", action="store_true", help="goalpost writes no report.html in any section")
    add("--set", action="append", default=[], metavar="KEY=VALUE", help="for every goalpost run")
    results = root / time.strftime("runs/bench-%Y%m%d-%H%M%S.json")
    add("--results", type=Path, default=results, help="the file for all measurements")
    options = parser.parse_args()
    if unknown := [name for name in options.sections if name not in SECTIONS]:
        parser.error(f"there is no section {unknown[0]}; choose from {', '.join(SECTIONS)}")
    if min(options.threads, options.seeds, options.budget, options.cap) <= 0:
        parser.error("--threads, --seeds, --budget and --cap must be positive")
    if not re.fullmatch(r"held_out|tuning|\d+(-\d+)?(,\d+(-\d+)?)*", options.parts):
        parser.error("--parts takes held_out, tuning, or seeds such as 3,10-19")
    if not all("=" in setting for setting in options.set):
        parser.error("--set takes KEY=VALUE")
    if options.threads > cores:
        parser.error(f"--threads is {options.threads}, but only {cores} cores are available")
    if not options.goalpost.is_file():
        parser.error(f"{options.goalpost} does not exist; `make build` makes it")
    return options


def processor() -> str:
    name = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return name[1] if name else platform.machine()


def main() -> int:
    cores = sorted(os.sched_getaffinity(0))
    options = arguments(len(cores))
    # JAX has no setting for its threads, so every process is held to the same cores.
    os.sched_setaffinity(0, cores[: options.threads])
    options.results.parent.mkdir(parents=True, exist_ok=True)
    bench = Bench(
        options.goalpost.resolve(),
        options.results.resolve(),
        options.threads,
        list(range(options.seeds)),
        options.budget,
        options.cap,
        options.only,
        options.parts,
        not options.no_report,
        dict(setting.split("=", 1) for setting in options.set),
    )
    print(f"{processor()}, {options.threads} threads; medians of {options.seeds} seeds.\n")
    for name in options.sections or SECTIONS:
        SECTIONS[name](bench)
    for label, cause in bench.failures.items():
        print(f"- Failed: {label}: {cause}")
    print(f"Every measurement is in {options.results}", file=sys.stderr)
    return 1 if bench.failures else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
