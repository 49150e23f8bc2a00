"""Trains the neural peers on the problems with time, and stores what they reach."""

import argparse
import json
import os
import subprocess
import sys

from harness.bench import BENCHES, PEER_ENVIRONMENT, Record
from harness.recipes import MODULES, WITH_TIME

TRAINED = BENCHES / "references/networks.json"
SECONDS = 120


def train(name: str, peer: str, seconds: float) -> Record:
    job = {"name": name, "seeds": [0], "seconds": seconds, "processor_time": True}
    command = [
        sys.executable,
        "-m",
        f"peers.{MODULES[peer]}",
        json.dumps(WITH_TIME[name][peer] | job),
    ]
    output = subprocess.check_output(command, cwd=BENCHES, env=os.environ | PEER_ENVIRONMENT)
    return dict(json.loads(output.splitlines()[-1]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "peers", nargs="*", default=["ScimBa"], help=f"of {list(MODULES)} (default: ScimBa)"
    )
    peers = parser.parse_args().peers
    os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
    for peer in peers:
        for name in WITH_TIME:
            record = train(name, peer, SECONDS)
            stored = json.loads(TRAINED.read_text()) if TRAINED.exists() else {}
            stored.setdefault(name, {})[peer] = record
            TRAINED.write_text(json.dumps(stored, indent=1) + "\n")
            print(f"{name}, {peer}: {record['error']:.1e}", flush=True)


if __name__ == "__main__":
    main()
