"""Finds and runs the program, which does all the solving."""

import importlib.util
import os
import signal
import subprocess
import sys
from pathlib import Path

from goalpost._errors import Error, InputError, warn

PROGRAM = Path(__file__).parent / "bin/goalpost"
# The program's exit codes.
DONE, WRONG_INPUT, NOT_CONVERGED = 0, 2, 3


def environment() -> dict[str, str]:
    """The program finds a torch beside this package. One elsewhere must be shown to it."""
    torch = importlib.util.find_spec("torch")
    if torch is None or torch.origin is None:
        raise Error("goalpost takes libtorch from the torch package, which is not installed")
    folders = [str(Path(torch.origin).parent / "lib"), os.environ.get("LD_LIBRARY_PATH")]
    return os.environ | {"LD_LIBRARY_PATH": os.pathsep.join(filter(None, folders))}


def main() -> None:
    """The `goalpost` command."""
    # Python ignores this signal, and the program would inherit that.
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    try:
        os.execve(PROGRAM, ["goalpost", *sys.argv[1:]], environment())
    except (Error, OSError) as cause:
        sys.exit(f"error: cannot start {PROGRAM}: {cause}")


def call(*arguments: str | Path, feed: str = "") -> str:
    """Gives the program's standard output, and passes its remarks on as a warning."""
    pipe = subprocess.PIPE
    env = environment() | {"NO_COLOR": "1"}
    with subprocess.Popen(
        [PROGRAM, *arguments], stdin=pipe, stdout=pipe, stderr=pipe, env=env, encoding="utf-8"
    ) as process:
        try:
            output, remarks = process.communicate(feed)
        except KeyboardInterrupt:
            stop(process)
            raise
    remarks = remarks.strip()
    if process.returncode == WRONG_INPUT:
        raise InputError(remarks)
    if process.returncode not in (DONE, NOT_CONVERGED):
        raise Error(remarks or f"the program ended with status {process.returncode}")
    if remarks:
        warn(remarks)
    return output


def stop(process: subprocess.Popen[str]) -> None:
    """Lets the program save, unless Ctrl-C comes again."""
    # A terminal has already sent it SIGINT, and a second one would end it unsaved.
    process.terminate()
    try:
        process.communicate()
    finally:
        process.kill()
