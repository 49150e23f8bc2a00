"""The installed `goalpost` command."""

import json
import math
import subprocess
import sys
from pathlib import Path

import pytest

import goalpost

COMMAND = Path(sys.executable).with_name("goalpost")


def test_it_solves_with_no_environment() -> None:
    Path("disc.goal").write_text("domain = disc(radius = 1)\nf = 1")
    output = subprocess.check_output([COMMAND, "run", "disc.goal", "--json"], env={})
    assert json.loads(output)["goals"]["J"]["value"] == pytest.approx(math.pi / 8)


def test_its_exit_code_is_the_programs() -> None:
    assert subprocess.run([COMMAND, "run", "missing.goal"], check=False).returncode == 2


def test_the_program_itself_finds_the_torch_beside_it() -> None:
    """Slurm's tasks start it without the launcher."""
    program = Path(goalpost.__file__).parent / "bin/goalpost"
    libraries = subprocess.check_output([program], env={"LD_TRACE_LOADED_OBJECTS": "1"}, text=True)
    assert f"libtorch_cpu.so => {sys.prefix}" in libraries
