"""The sections on problems with time: against a method of lines, and against the neural peers."""

from harness.bench import BENCHES, Bench, Record, meet
from harness.courses import COURSES
from harness.recipes import NETWORKS, WITH_TIME
from harness.table import median, number, ratio, show, spread
from harness.trained import stored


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
    rows = []
    for name in problems(bench):
        tolerance = COURSES[name].tolerance
        theirs, ours = lines(bench, name, tolerance), goalpost(bench, name, tolerance)
        label = "goalpost" if meet(ours, tolerance) else "goalpost, not solved"
        for solver, runs in (("Method of lines", theirs), (label, ours)):
            rows.append([name, solver, *(spread(runs, k) for k in ("error", "seconds", "wall"))])
    header = ["Problem", "Solver", "Error", "Solving, s", "Process, s"]
    show(header, rows)


def against_networks(bench: Bench) -> None:
    rows = []
    for name in problems(bench):
        theirs = stored(name)
        best = min(theirs.values(), key=lambda record: record["error"])
        ours = goalpost(bench, name, best["error"], threads=1)
        sooner = ratio(best["training"], median(ours, "wall"))
        cells = [
            number(theirs[peer]["error"]) if peer in theirs else "not run" for peer in NETWORKS
        ]
        cells += [spread(ours, "error"), spread(ours, "wall")]
        cells += [number(sooner) if meet(ours, best["error"]) else "not reached"]
        rows.append([name, *cells])
    show(["Problem", *NETWORKS, "goalpost", "Its time, s", "Times sooner"], rows)
