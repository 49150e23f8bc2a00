"""Puts the program into the wheel, and first builds it unless GOALPOST_PROGRAM names it."""

import os
import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# From site-packages/goalpost/bin to the libraries of the torch package.
RPATH = "$ORIGIN/../../torch/lib"
# With these, pip hides itself from a build. make needs it to fetch libtorch.
ISOLATION = ("PYTHONPATH", "PYTHONNOUSERSITE")


class ProgramHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self.scratch = tempfile.TemporaryDirectory()
        program = shutil.copy(os.environ.get("GOALPOST_PROGRAM") or self.build(), self.scratch.name)
        subprocess.run(["patchelf", "--force-rpath", "--set-rpath", RPATH, program], check=True)
        build_data["force_include"][program] = "goalpost/bin/goalpost"
        build_data["pure_python"] = False
        build_data["tag"] = f"py3-none-{sysconfig.get_platform().replace('-', '_')}"

    def build(self) -> Path:
        env = {name: value for name, value in os.environ.items() if name not in ISOLATION}
        subprocess.run(["make", "build"], cwd=self.root, env=env, check=True)
        return Path(self.root, env.get("CARGO_TARGET_DIR", "target"), "release/goalpost")
