"""The command line of the benchmarks."""

import argparse
import io
import os
import platform
import re
import sys
import time
from collections.abc import Callable
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path

from harness import (
    accuracy,
    against_ngsolve,
    dimensions,
    growth,
    known_answers,
    page,
    race,
    random_parts,
    sampling,
    steps,
    with_time,
)
from harness.bench import BENCHES, Bench
from harness.courses import COURSES
from harness.recipes import EQUAL_TIME
from parts.families import BODIES, PARTS

BUDGET, CAP = 5, 120
PAGE = BENCHES.parent / "docs/benchmarks.md"
SECTIONS: dict[str, Callable[[Bench], None]] = {
    "coverage": known_answers.coverage,
    "parts": partial(random_parts.coverage, PARTS),
    "bodies": partial(random_parts.coverage, BODIES),
    "plane": partial(against_ngsolve.race, "plane"),
    "space": partial(against_ngsolve.race, "space"),
    "systems": partial(against_ngsolve.race, "systems"),
    "lines": with_time.against_lines,
    "networks": with_time.against_networks,
    "dimensions": dimensions.against_peers,
    "holes": growth.holes,
    "span": growth.span,
    "rank": growth.dimension,
    "race": race.race,
    "equal": accuracy.equal_time,
    "adam": steps.adam,
    "scaling": steps.scaling,
    "sampling": sampling.compare,
}


def arguments(cores: int) -> argparse.Namespace:
    root = BENCHES.parent
    parser = argparse.ArgumentParser("benches/run", description="Compare goalpost with its peers.")
    add = parser.add_argument
    add("sections", nargs="*", metavar="SECTION", help=f"{', '.join(SECTIONS)} (default: all)")
    add("--goalpost", type=Path, default=root / "target/release/goalpost", help="the binary")
    add("--threads", type=int, default=min(2, cores), help="cores for every solver (default: 2)")
    add("--seeds", type=int, default=3, help="how many seeds (default: 3)")
    add("--budget", type=float, default=BUDGET, help="seconds for a timed run (default: 5)")
    only = "the one problem for a section that has several (default: all)"
    add("--only", choices=[*EQUAL_TIME, *COURSES], metavar="PROBLEM", help=only)
    add("--cap", type=float, default=CAP, help="most training seconds in `race` (default: 120)")
    add("--parts", default="held_out", help="held_out (default), tuning, or seeds such as 3,10-19")
    add("--no-report", action="store_true", help="goalpost writes no report.html in any section")
    add("--set", action="append", default=[], metavar="KEY=VALUE", help="for every goalpost run")
    results = root / time.strftime("runs/bench-%Y%m%d-%H%M%S.json")
    add("--results", type=Path, default=results, help="the file for all measurements")
    add("--write", action="store_true", help="put the figures into docs/benchmarks.md")
    options = parser.parse_args()
    options.sections = options.sections or list(SECTIONS)
    if unknown := [name for name in options.sections if name not in SECTIONS]:
        parser.error(f"there is no section {unknown[0]}; choose from {', '.join(SECTIONS)}")
    if min(options.threads, options.seeds, options.budget, options.cap) <= 0:
        parser.error("--threads, --seeds, --budget and --cap must be positive")
    if not re.fullmatch(r"held_out|tuning|\d+(-\d+)?(,\d+(-\d+)?)*", options.parts):
        parser.error("--parts takes held_out, tuning, or seeds such as 3,10-19")
    if not all("=" in setting for setting in options.set):
        parser.error("--set takes KEY=VALUE")
    if options.write and (options.only or options.set or options.no_report):
        parser.error("the manual describes runs without --only, --set and --no-report")
    if options.write and (lost := [s for s in options.sections if not page.has_place(PAGE, s)]):
        parser.error(f"{PAGE} has no place marked <!-- figures: {lost[0]} -->")
    if options.threads > cores:
        parser.error(f"--threads is {options.threads}, but only {cores} cores are available")
    if not options.goalpost.is_file():
        parser.error(f"{options.goalpost} does not exist; `make build` makes it")
    return options


def processor() -> str:
    name = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return name[1] if name else platform.machine()


def figures(section: str, bench: Bench) -> str:
    """A section's tables in Markdown, with the conditions under which they were measured."""
    with redirect_stdout(io.StringIO()) as tables:
        SECTIONS[section](bench)
    words = [section, f"--seeds {len(bench.seeds)}"]
    words += [f"--budget {bench.budget:g}"] if bench.budget != BUDGET else []
    words += [f"--cap {bench.cap:g}"] if bench.cap != CAP else []
    words += [f"--parts {bench.parts}"] if bench.parts != "held_out" else []
    cores = "1 core" if bench.threads == 1 else f"{bench.threads} cores"
    conditions = f'`make bench ARGS="{" ".join(words)}"`, on {cores} of {processor()}.'
    return f"{tables.getvalue()}{conditions}\n"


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
    for section in options.sections:
        text = figures(section, bench)
        print(f"### {section}\n\n{text}", flush=True)
        if options.write:
            page.fill(PAGE, section, text)
    for label, cause in bench.failures.items():
        print(f"- Failed: {label}: {cause}")
    print(f"Every measurement is in {options.results}", file=sys.stderr)
    return 1 if bench.failures else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
