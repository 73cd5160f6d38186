"""Warnings and progress."""

import sys
import time
import warnings
from types import FrameType

# Shorter runs show no bar, so that a loop of them stays quiet.
_QUIET_SECONDS = 1.0
_WIDTH = 30


def warn(message: str) -> None:
    """Blames the line that called the package. The binding calls this."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, UserWarning, stacklevel=level)


def is_watched() -> bool:
    """Whether standard error is a terminal or a notebook's cell."""
    stream = sys.stderr
    if stream is None or stream.closed:
        return False
    return stream.isatty() or "ipykernel" in sys.modules


class Bar:
    """One line of standard error, which `clear` takes away again."""

    def __init__(self) -> None:
        self._start = time.monotonic()
        self._line = ""

    def __call__(self, fraction: float) -> None:
        seconds = time.monotonic() - self._start
        if seconds >= _QUIET_SECONDS:
            self._show(
                f"wavecone [{'#' * int(_WIDTH * fraction):-<{_WIDTH}}] {fraction:4.0%}, {seconds:.0f} s"
            )

    def clear(self) -> None:
        if self._line:
            self._show(" " * len(self._line) + "\r")

    def _show(self, line: str) -> None:
        if line != self._line:
            self._line = line
            print(f"\r{line}", end="", file=sys.stderr, flush=True)
