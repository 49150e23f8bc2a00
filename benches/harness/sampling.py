"""The section that compares the ways of sampling, and the three estimators, on scripts/studies."""

import csv
import statistics
import tempfile
from pathlib import Path

from harness.bench import BENCHES, Bench, Record
from harness.table import show, spread

PROBLEMS = ["case1", "case2", "case2_refinement", "case3", "case4", "case5", "localised"]
PUBLISHED = "as published"
SAMPLINGS = ["none", "uniform", "residual", PUBLISHED, "auto"]
ESTIMATORS = {"strong": "eta", "simple": "eta_simple", "localized": "eta_localized"}
AS_PUBLISHED = [
    "--sweep=resample.indicator=localized",
    "--set=resample.floor=0",
    "--set=resample.weighted=false",
    "--set=resample.boundary=false",
    "--set=adjoint.like=primal",
]
# Adam's error wanders, so a run's error is its median over this share of the epochs.
LAST_SHARE = 0.1
SECONDS_A_SEED = 300


def summary(history: Path) -> Record:
    with history.open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["error"] and row["eta"]]
    # J(u) − J(u_θ): the history's `error` is that of the corrected value.
    errors = [(row, float(row["error"]) + float(row["eta"])) for row in rows]
    late = (1 - LAST_SHARE) * int(rows[-1]["epoch"])
    effectivities = {
        name: [float(row[column]) / error for row, error in errors[1:] if row[column]]
        for name, column in ESTIMATORS.items()
    }
    final = statistics.median(abs(error) for row, error in errors if int(row["epoch"]) >= late)
    return effectivities | {"error": final}


def study(bench: Bench, script: Path, sampling: str) -> list[Record]:
    def run() -> list[Record]:
        command = [str(bench.binary), "run", str(script), "--quiet", "--no-report"]
        command += [f"--jobs={bench.threads}", "--threads=1", f"--sweep=seed=0..{bench.seeds[-1]}"]
        command += [f"--set={key}={value}" for key, value in bench.settings.items()]
        command += (
            AS_PUBLISHED if sampling == PUBLISHED else [f"--sweep=resample.indicator={sampling}"]
        )
        with tempfile.TemporaryDirectory() as folder:
            bench.execute([*command, f"--out={folder}"], SECONDS_A_SEED * len(bench.seeds), {0})
            return [summary(path) for path in sorted(Path(folder).glob("*/history.csv"))]

    return bench.measure(f"sampling, {script.stem}, {sampling}", run)


def quartiles(runs: list[Record], estimator: str) -> str:
    ratios = [ratio for run in runs for ratio in run[estimator]]
    if not ratios:
        return ""
    low, median, high = statistics.quantiles(ratios)
    return f"{median:.2f} ({low:.2f} to {high:.2f})"


def compare(bench: Bench) -> None:
    errors, effectivities = [], []
    for problem in PROBLEMS:
        script = BENCHES.parent / "scripts/studies" / f"{problem}.goal"
        runs = {name: study(bench, script, name) for name in SAMPLINGS}
        errors.append([problem, *(spread(runs[name], "error") for name in SAMPLINGS)])
        for name in ("auto", PUBLISHED):
            effectivities.append([problem, name, *(quartiles(runs[name], e) for e in ESTIMATORS)])
    show(["Error of J(u_θ)", *SAMPLINGS], errors)
    show(["Effectivity", "Sampling", *(f"`{name}`" for name in ESTIMATORS)], effectivities)
