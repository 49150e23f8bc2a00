"""Starting, stopping and continuing runs."""

import gc
import math
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pytest

import goalpost

DISC = "param r = 1\ndomain = disc(radius = r)\nf = 1"
SLOW = """
domain = box(0..1, 0..1)
f = 1
network { width = 8 }
train { optimizer = adam, epochs = 1000000, interior = 64, boundary = 32 }
"""


def test_a_path_and_a_numpy_param() -> None:
    Path("-r=2.goal").write_text(DISC)
    result = goalpost.solve("-r=2.goal", r=np.float64(2), time_limit=None)
    goal = result.goals["J"]
    assert result.status == "converged"
    assert abs(goal.value - 2 * math.pi) <= goal.error_bar < 1e-5


def test_text_finds_a_table_in_the_current_folder() -> None:
    Path("load.csv").write_text("0,12\n1,12\n")
    result = goalpost.solve('domain = box(0..1)\nlet load = table("load.csv")\nf = load(x)')
    assert result.goals["J"].value == pytest.approx(1)


def test_only_a_named_archive_outlives_its_result() -> None:
    goalpost.solve(DISC, "kept")
    folder = goalpost.solve(DISC).folder
    gc.collect()
    assert not folder.exists()
    assert goalpost.load("kept").status == "converged"
    with pytest.raises(goalpost.InputError, match="kept"):
        goalpost.solve(DISC, "kept")


@pytest.mark.parametrize(
    ("script", "params", "diagnostic"),
    [
        ("domain = disc(radius = 1)\nf = sinn(x)", {}, r"(?s)sinn.*script\.goal:2"),
        (DISC, {"radius": 2}, "radius"),
        ("missing.goal", {}, "cannot read missing.goal"),
    ],
)
def test_wrong_input_raises_the_diagnostic(
    script: str, params: dict[str, Any], diagnostic: str
) -> None:
    with pytest.raises(goalpost.InputError, match=diagnostic):
        goalpost.solve(script, **params)


def test_a_run_that_stops_short_warns_and_resumes() -> None:
    with pytest.warns(goalpost.GoalpostWarning, match="not converged") as caught:
        goalpost.solve("domain = box(0..1, 0..1)\nf = 1", "short", step_limit=1)
    assert caught[0].filename == __file__
    assert goalpost.resume("short", step_limit=None).status == "converged"


# A terminal signals the whole group, and a notebook may signal Python alone.
@pytest.mark.parametrize("send", [os.killpg, os.kill])
def test_ctrl_c_leaves_a_run_that_resumes(send: Callable[[int, int], None], tmp_path: Path) -> None:
    code = "import goalpost, signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    with subprocess.Popen(
        [sys.executable, "-c", f"{code}; goalpost.solve({SLOW!r})"],
        env=os.environ | {"TMPDIR": str(tmp_path)},
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as python:
        while python.poll() is None and not any(tmp_path.glob("*/points/*.csv")):
            time.sleep(0.05)
        send(python.pid, signal.SIGINT)
        said = python.communicate()[1]
    (folder,) = tmp_path.glob("goalpost-*")
    assert f"KeyboardInterrupt\nTo continue: goalpost.resume('{folder}')" in said
    stopped = goalpost.load(folder)
    assert stopped.status == "interrupted"
    epochs = stopped.record["epochs"] + 5
    assert (
        goalpost.resume(folder, options=[f"--set=train.epochs={epochs}"]).record["epochs"] == epochs
    )
