"""Puts a section's figures into the manual, between the two comments that mark their place."""

import re
from pathlib import Path


def place(section: str) -> re.Pattern[str]:
    return re.compile(rf"(?<=<!-- figures: {section} -->\n).*?(?=<!-- end -->)", re.DOTALL)


def has_place(page: Path, section: str) -> bool:
    return page.is_file() and place(section).search(page.read_text()) is not None


def fill(page: Path, section: str, figures: str) -> None:
    page.write_text(place(section).sub(lambda _: f"\n{figures.strip()}\n\n", page.read_text(), 1))
