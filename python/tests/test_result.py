"""What a result gives."""

import json
import math
import shutil
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas
import pytest
from numpy.testing import assert_allclose

import goalpost


@pytest.fixture(scope="module")
def disc() -> goalpost.Result:
    """u = (1 - r²)/4"""
    return goalpost.solve("domain = disc(radius = 1)\nf = 1")


def test_values_and_gradients_keep_the_shape_of_the_points(disc: goalpost.Result) -> None:
    x = np.random.default_rng(0).uniform(-0.7, 0.7, (3, 4, 2))
    assert_allclose(disc(x), (1 - (x * x).sum(-1)) / 4, atol=1e-6, strict=True)
    assert_allclose(disc.gradient(x), -x / 2, atol=1e-6, strict=True)
    assert disc([0, 0]).shape == ()
    assert disc.evaluate([0, 0])["adjoint_J"] == pytest.approx(0.25, abs=1e-3)


def test_one_dimension_needs_no_axis_for_the_coordinate() -> None:
    rod = goalpost.solve("domain = box(0..1)\nf = 2")
    for points in ([0.25, 0.5], [[0.25], [0.5]]):
        assert_allclose(rod(points), [0.1875, 0.25], atol=1e-4, strict=True)


def test_instants_broadcast_against_points() -> None:
    rod = goalpost.solve(
        "domain = box(0..pi)\ntime = 0..1\nequation: dt(u) = laplace(u)\ninitially: u = sin(x)"
    )
    x, t = np.array([1.0, 2.0]), np.array([[0.0], [0.5], [1.0]])
    assert_allclose(rod(x, t=t), np.exp(-t) * np.sin(x), atol=1e-3, strict=True)
    assert_allclose(rod.gradient(x)[:, 0], np.exp(-1) * np.cos(x), atol=1e-2)


def test_a_vector_has_its_gradient_by_rows() -> None:
    sheet = goalpost.solve("""
        domain = box(0..1, 0..1)
        unknowns { w = vector, p = scalar }
        equation: -laplace(w) = [0, 0]
        equation: -laplace(p) = 0
        on boundary: w = [x + 2*y, 3*x + 4*y]
        on boundary: p = 5
        goal total = integral(w[1] + p)
    """)
    assert_allclose(sheet([[1, 0.5]], "w"), [[2.0, 5.0]], atol=1e-5, strict=True)
    assert_allclose(sheet.gradient([0.3, 0.6], "w"), [[1, 2], [3, 4]], atol=1e-5)
    assert sheet([0.3, 0.6], "p") == pytest.approx(5)


def test_a_point_outside_has_no_value(disc: goalpost.Result) -> None:
    with pytest.warns(goalpost.GoalpostWarning, match="outside"):
        assert np.isnan(disc([[0, 0], [2, 0]])).tolist() == [False, True]


def test_wrong_questions_are_refused(disc: goalpost.Result) -> None:
    for ask, cause in [
        (lambda: disc([[0, 0, 0]]), "must end in 2"),
        (lambda: disc([math.nan, 0]), "not finite"),
        (lambda: disc(np.empty((0, 2))), "no points"),
        (lambda: disc([0, 0], "v"), "unknowns: u"),
        (lambda: disc([0, 0], t=1), "no time"),
        (lambda: disc.table, "only a study"),
        (lambda: goalpost.load("."), "result.json"),
    ]:
        with pytest.raises(goalpost.Error, match=cause):
            ask()


def test_pandas_takes_the_history(disc: goalpost.Result) -> None:
    ours, theirs = pandas.DataFrame(disc.history), pandas.read_csv(disc.folder / "history.csv")
    pandas.testing.assert_frame_equal(ours, theirs)


def test_a_case_outlives_its_study() -> None:
    study = goalpost.solve("param r = 1\ndomain = disc(radius = r)\nf = 1\nsweep { r = [1, 2] }")
    assert_allclose(study.table["J_value"], math.pi / 8 * study.table["r"] ** 4, rtol=1e-6)
    case = study.case(1)
    del study
    assert case([0, 0]) == pytest.approx(1, abs=1e-4)


def test_a_missing_bound_is_infinite_and_shown_so(disc: goalpost.Result) -> None:
    record = json.loads((disc.folder / "result.json").read_text()) | {"advice": "<wait>"}
    record["goals"]["J"]["error_bar"] = sys.float_info.max
    Path("result.json").write_text(json.dumps(record))
    result = goalpost.load(".")
    assert result.goals["J"].error_bar == math.inf
    assert "J = 0.392699 (no error bound)" in result._repr_html_()
    assert "&lt;wait&gt;" in result._repr_html_()


def test_a_printed_bar_covers_the_rounding() -> None:
    assert str(goalpost.Goal(5.579528, 0.00368, 0, 0)) == "5.5795 ± 3.8e-3"
    for value, bar in 10 ** np.random.default_rng(0).uniform(-8, 8, (500, 2)):
        shown, shown_bar = map(Fraction, str(goalpost.Goal(value, bar, 0, 0)).split("±"))
        assert abs(shown - Fraction(value)) + Fraction(bar) <= shown_bar


def test_archives_of_format_1_open(root: Path) -> None:
    shutil.copytree(root / "tests/fixtures/format-1", "old")
    run, expected = goalpost.load("old/run"), pandas.read_csv("old/values.csv").query("inside == 1")
    x = expected[["x", "y"]].to_numpy()
    assert_allclose(run(x), expected["u"], atol=1e-10)
    assert set(run.history["goal"]) == set(run.goals)
    assert goalpost.load("old/study").case(0).goals
