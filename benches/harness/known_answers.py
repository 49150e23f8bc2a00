"""The section that tests the error bar on the problems of benches/coverage."""

import subprocess
import sys

from harness.bench import BENCHES, Bench


def coverage(bench: Bench) -> None:
    command = [sys.executable, str(BENCHES / "coverage.py"), "--summary", f"--bin={bench.binary}"]
    command += [f"--seeds={len(bench.seeds)}", f"--jobs={bench.threads}", "--threads=1"]
    done = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False)
    print(done.stdout)
    if done.returncode:
        bench.failures["coverage"] = "a converged run misses its tolerance, or 1% miss their bars"
