"""Starts and continues runs."""

import os
import shutil
import tempfile
import weakref
from collections.abc import Iterable
from pathlib import Path

from goalpost._errors import InputError, warn
from goalpost._program import call
from goalpost._result import Result

Place = str | os.PathLike[str]


def solve(
    script: Place, /, out: Place | None = None, *, options: Iterable[str] = (), **params: object
) -> Result:
    """Solves a script, given as text or as a path.

    `params` override its params and keys, and `options` are further words for `goalpost run`.
    The archive goes to `out`. Without that it lasts as long as the result, or for good if the run
    is interrupted or fails.
    """
    text = script if isinstance(script, str) and is_text(script) else ""
    words = ["run", "-" if text else as_argument(script), *overrides(params), *options]
    if out is not None:
        return finish([*words, "--out", as_argument(out)], Path(out), text)
    folder = Path(tempfile.mkdtemp(prefix="goalpost-"))
    try:
        result = finish([*words, "--out", str(folder)], folder, text)
    except BaseException:
        if not any(folder.iterdir()):
            folder.rmdir()
        raise
    weakref.finalize(result, remove, folder, os.getpid())
    return result


def resume(folder: Place, /, *, options: Iterable[str] = (), **params: object) -> Result:
    """Continues a run or a study. `params` may change its tolerance and its limits."""
    return finish(["resume", as_argument(folder), *overrides(params), *options], Path(folder))


def finish(words: list[str], folder: Path, feed: str = "") -> Result:
    try:
        call(words[0], "--quiet", *words[1:], feed=feed)
    except InputError:
        raise
    except BaseException as cause:
        if (folder / "result.json").exists():
            cause.add_note(f"To continue: goalpost.resume({str(folder)!r})")
        raise
    result = Result(folder)
    if result.status == "not_converged":
        warn(". ".join(filter(None, [f"not converged: {result.reason}", result.advice])))
    return result


def is_text(script: str) -> bool:
    """Every script has `domain =`, and so may a file's name."""
    return "=" in script and not os.path.isfile(script)


def as_argument(path: Place) -> str:
    text = os.fspath(path)
    return f"./{text}" if text.startswith("-") else text


def overrides(params: dict[str, object]) -> list[str]:
    return [f"--set={name}={literal(value)}" for name, value in params.items()]


def literal(value: object) -> str:
    """As a script writes it. A string is taken as script text."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple | range):
        return f"[{', '.join(map(literal, value))}]"
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)


def remove(folder: Path, owner: int) -> None:
    # A forked process has a copy of the result, but the folder is still its parent's.
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)
