"""The tests run against an installed wheel: see tools/test-wheel."""

from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def empty_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def root() -> Path:
    return Path(__file__).resolve().parents[2]
