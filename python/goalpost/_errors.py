"""What goalpost raises, and how it warns."""

import sys
import warnings


class Error(Exception):
    """The program failed, or an archive does not hold what was asked of it."""


class InputError(Error, ValueError):
    """A script, an argument or an archive is wrong. The message is the program's diagnostic."""


class GoalpostWarning(UserWarning):
    """A warning of the program, or a run that did not converge."""


def warn(message: str) -> None:
    """Points at the nearest line outside this package."""
    level = 1
    while sys._getframe(level - 1).f_globals.get("__package__") == __package__:
        level += 1
    warnings.warn(message, GoalpostWarning, stacklevel=level)
