"""Starts goalpost and the peers under equal conditions, and records every measurement."""

import json
import math
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from harness.references import REFERENCES

BENCHES = Path(__file__).resolve().parent.parent
# What a process may take beyond its budget, for start-up, compilation and the last step.
GRACE_SECONDS = 60
NOT_CONVERGED = 3
# result.json says "no bound" with the largest double.
NO_BOUND = 1e300
PEER_ENVIRONMENT = {"DDE_BACKEND": "pytorch", "JAX_PLATFORMS": "cpu"}

Record = dict[str, Any]


class Failure(Exception):
    """One measurement failed. The others go on."""


def meet(runs: list[Record], tolerance: float) -> bool:
    """Being quick counts for nothing without the accuracy, and a bar that shows it."""
    met = [run["status"] == "converged" and run["error"] <= tolerance for run in runs]
    return bool(met) and all(met)


@dataclass
class Bench:
    binary: Path
    results: Path
    threads: int
    seeds: list[int]
    budget: float
    cap: float
    only: str | None
    parts: str
    report: bool
    settings: Record
    measured: dict[str, list[Record]] = field(default_factory=dict)
    failures: dict[str, str] = field(default_factory=dict)

    def measure(self, label: str, work: Callable[[], list[Record]]) -> list[Record]:
        """Does the work once for each label. A failure gives no records."""
        if label not in self.measured:
            start = time.perf_counter()
            try:
                self.measured[label] = work()
            except (Failure, OSError, ValueError, KeyError) as error:
                self.measured[label], self.failures[label] = [], str(error)
            outcome = self.failures.get(label, "done")
            print(f"{label}: {outcome} ({time.perf_counter() - start:.0f} s)", file=sys.stderr)
            everything = {"measured": self.measured, "failures": self.failures}
            self.results.write_text(json.dumps(everything, indent=1))
        return self.measured[label]

    def each_seed(self, label: str, work: Callable[[int], Record]) -> list[Record]:
        return self.measure(label, lambda: [work(seed) for seed in self.seeds])

    def peer(self, module: str, job: Record) -> list[Record]:
        """One record for each of the job's seeds, with the time of the whole process as `wall`."""
        job = {"seeds": self.seeds} | job
        command = [sys.executable, "-m", f"peers.{module}", json.dumps(job)]
        output, usage = self.execute(command, job.get("seconds", 0) * len(job["seeds"]), {0})
        records = [json.loads(line) for line in output.splitlines() if line.startswith("{")]
        return [record | usage for record in records]

    def scripts(self, name: str) -> Path:
        """A folder for the scripts that a section writes, beside the measurements."""
        folder = self.results.with_suffix("") / name
        folder.mkdir(parents=True, exist_ok=True)
        return folder

    def solve(
        self, script: Path, settings: Record, budget: float, threads: int = 0, report: bool = True
    ) -> Record:
        """One run's result.json, with the `wall` time and `megabytes` of the whole process."""
        command = [str(self.binary), "run", str(script), "--json", "--quiet"]
        command += ["--threads", str(threads or self.threads)]
        command += [] if report and self.report else ["--no-report"]
        for key, value in (settings | self.settings).items():
            command += ["--set", f"{key}={value}"]
        with tempfile.TemporaryDirectory() as folder:
            command += ["--out", f"{folder}/run"]
            output, usage = self.execute(command, budget, {0, NOT_CONVERGED})
        return dict(json.loads(output)) | usage

    def goalpost(self, problem: str, seed: int, settings: Record) -> Record:
        """One run. Its `error` and `bar` are relative, and hold for the script's own parameters."""
        script = BENCHES / "problems" / f"{problem}.goal"
        result = self.solve(script, settings | {"seed": seed}, settings.get("time_limit", 0))
        goal, reference = result["goals"]["J"], REFERENCES[problem]
        kept = ("status", "epochs", "seconds", "wall", "megabytes")
        return {key: result[key] for key in kept} | {
            "seed": seed,
            "error": abs(goal["value"] / reference - 1),
            "bar": goal["error_bar"] / reference if goal["error_bar"] < NO_BOUND else math.inf,
        }

    def goalpost_epoch(self, problem: str, seed: int, settings: Record, epochs: int) -> Record:
        """The time of an epoch, from two runs that differ in nothing but their epochs."""
        fixed = settings | {
            "network.features": "none",
            "train.log_every": 1_000_000,
            "resample.indicator": "none",
            "adjoint.epochs": 1,
        }
        short, long = (
            self.goalpost(problem, seed, fixed | {"train.epochs": n}) for n in (2, 2 + epochs)
        )
        seconds, count = (long[key] - short[key] for key in ("seconds", "epochs"))
        if seconds <= 0 or count <= 0:
            raise Failure("the longer run took no longer than the shorter one")
        return {"seed": seed, "epoch": seconds / count, "megabytes": long["megabytes"]}

    def execute(self, command: list[str], budget: float, exits: set[int]) -> tuple[str, Record]:
        limits = {f"{pool}_NUM_THREADS": str(self.threads) for pool in ("OMP", "MKL", "OPENBLAS")}
        env = os.environ | limits | PEER_ENVIRONMENT
        # Without cached bytecode the peers would take many seconds longer to start.
        env.pop("PYTHONDONTWRITEBYTECODE", None)
        with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as err:
            start = time.perf_counter()
            process = subprocess.Popen(command, stdout=out, stderr=err, env=env, cwd=BENCHES)
            timer = threading.Timer(budget + GRACE_SECONDS, process.kill)
            timer.daemon = True
            timer.start()
            _, status, usage = os.wait4(process.pid, 0)
            wall = time.perf_counter() - start
            timer.cancel()
            process.returncode = os.waitstatus_to_exitcode(status)
            out.seek(0)
            err.seek(0)
            if process.returncode not in exits:
                said = " ".join((err.read() or out.read()).split())[-300:]
                raise Failure(f"exit {process.returncode} after {wall:.0f} s: {said}")
            return out.read(), {"wall": wall, "megabytes": usage.ru_maxrss / 1024}
