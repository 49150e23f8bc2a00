"""The examples, and the Python in the manual."""

import re
import runpy
from pathlib import Path

import pytest

import goalpost


def test_the_study_has_saint_venants_values(root: Path) -> None:
    table = runpy.run_path(str(root / "examples/study.py"))["table"]
    assert table["torsion_value"] == pytest.approx([0.140577, 0.457363, 1.123252], rel=1e-4)


def test_the_optimisation_finds_the_centre_of_the_triangle(root: Path) -> None:
    best = runpy.run_path(str(root / "examples/optimise.py"))["best"]
    assert best.x == pytest.approx([0.5, 3**0.5 / 6], abs=2e-3)


def test_every_block_of_the_manual_runs(root: Path) -> None:
    # The page on studies reads this one's table.
    goalpost.solve("domain = box(0..1)\nf = 1\nsweep { seed = [0, 1] }", "bars")
    count = 0
    for page in [root / "README.md", *sorted(root.glob("docs/*.md"))]:
        blocks = re.findall(r"^```python\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)
        exec(compile("".join(blocks), page, "exec"), {})
        count += len(blocks)
    assert count >= 4
