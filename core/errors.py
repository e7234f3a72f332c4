"""How the product tells its user that something is wrong."""

import warnings


class CitywrightError(Exception):
    """Bad input or settings. The message is one line: the file or key, the cause, and the mend."""


class CitywrightWarning(UserWarning):
    """Something was skipped or guessed, and the work went on."""


def warn(message: str) -> None:
    """Tell the user, in the terminal or the sidebar, and carry on."""
    warnings.warn(message, CitywrightWarning, stacklevel=2)
