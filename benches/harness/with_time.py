"""The sections on problems with time: against a method of lines, and against the neural peers."""

import json

from harness.bench import BENCHES, Bench, Record
from harness.courses import COURSES
from harness.recipes import WITH_TIME
from harness.table import median, number, ratio, show, spread
from harness.trained import SECONDS, TRAINED


def problems(bench: Bench) -> list[str]:
    return [bench.only] if bench.only in WITH_TIME else list(WITH_TIME)


def goalpost(bench: Bench, name: str, tolerance: float, threads: int = 0) -> list[Record]:
    def run(seed: int) -> Record:
        settings = {"tolerance": tolerance, "time_limit": bench.cap, "seed": seed}
        result = bench.solve(
            BENCHES / "problems/time" / f"{name}.goal", settings, bench.cap, threads
        )
        error = COURSES[name].error({goal: each["value"] for goal, each in result["goals"].items()})
        return {key: result[key] for key in ("status", "seconds", "wall")} | {"error": error}

    return bench.each_seed(f"{name} to {tolerance:g}, goalpost", run)


def lines(bench: Bench, name: str, tolerance: float) -> list[Record]:
    def runs() -> list[Record]:
        (found,) = bench.peer("method_of_lines", {"name": name, "tolerance": tolerance})
        job = {"name": name, "setting": found["setting"]}
        return [bench.peer("method_of_lines", job)[0] for _ in bench.seeds]

    return bench.measure(f"{name} to {tolerance:g}, method of lines", runs)


def against_lines(bench: Bench) -> None:
    rows = [
        [name, solver, *(spread(runs, key) for key in ("error", "seconds", "wall"))]
        for name in problems(bench)
        for solver, runs in (
            ("Method of lines", lines(bench, name, COURSES[name].tolerance)),
            ("goalpost", goalpost(bench, name, COURSES[name].tolerance)),
        )
    ]
    header = ["Problem", "Solver", "Error", "Solving, s", "Process, s"]
    show("With time, against a method of lines", header, rows)


def against_networks(bench: Bench) -> None:
    rows, trained = [], json.loads(TRAINED.read_text())
    for name in filter(trained.get, problems(bench)):
        peer, best = min(trained[name].items(), key=lambda item: item[1]["error"])
        ours = goalpost(bench, name, best["error"], threads=1)
        sooner = ratio(best["training"], median(ours, "wall"))
        cells = [peer, number(best["error"]), number(best["training"])]
        cells += [spread(ours, "error"), spread(ours, "wall")]
        # Being quick counts for nothing without the accuracy.
        cells += ["not reached" if median(ours, "error") > best["error"] else number(sooner)]
        rows.append([name, *cells])
    header = ["Problem", "Peer", "Its error", "Its training, s", "goalpost's error", "goalpost, s"]
    show(f"With time, to a neural peer's error after {SECONDS} s", [*header, "Times sooner"], rows)
