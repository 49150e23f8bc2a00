"""Runs the peers that take minutes, on one core, and stores what they reach."""

import argparse
import json
import os
import subprocess
import sys

from harness.bench import BENCHES, PEER_ENVIRONMENT, Record
from harness.recipes import IN_HIGH_DIMENSIONS, MODULES, WITH_TIME

TRAINED = BENCHES / "references/networks.json"
RECIPES = WITH_TIME | IN_HIGH_DIMENSIONS
SECONDS = dict.fromkeys(WITH_TIME, 120) | dict.fromkeys(IN_HIGH_DIMENSIONS, 60)


def stored(name: str) -> dict[str, Record]:
    """The record of each peer that has been run on this problem."""
    return dict(json.loads(TRAINED.read_text()).get(name, {}))


def train(name: str, peer: str) -> Record:
    job = {"name": name, "seeds": [0], "seconds": SECONDS[name], "processor_time": True}
    job |= RECIPES[name][peer]
    command = [sys.executable, "-m", f"peers.{MODULES[peer]}", json.dumps(job)]
    output = subprocess.check_output(command, cwd=BENCHES, env=os.environ | PEER_ENVIRONMENT)
    return dict(json.loads(output.splitlines()[-1]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", nargs="+", choices=MODULES, default=list(MODULES))
    parser.add_argument("--problems", nargs="+", choices=RECIPES, default=list(RECIPES))
    options = parser.parse_args()
    os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
    for name in options.problems:
        for peer in filter(RECIPES[name].__contains__, options.peers):
            record = train(name, peer)
            everything = json.loads(TRAINED.read_text())
            everything.setdefault(name, {})[peer] = record
            TRAINED.write_text(json.dumps(everything, indent=1) + "\n")
            print(f"{name}, {peer}: {record['error']:.1e}", flush=True)


if __name__ == "__main__":
    main()
