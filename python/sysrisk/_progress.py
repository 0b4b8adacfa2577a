"""A long job's progress, on one line of standard error."""

import sys
import time

# A job that ends sooner shows nothing.
_PATIENCE = 1.0


def is_watched() -> bool:
    """Whether standard error goes to a terminal or a notebook."""
    return "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())


class ProgressLine:
    """Is called with each stage's progress. `wanted` is None to show it only if it is watched."""

    def __init__(self, wanted: bool | None) -> None:
        self._wanted = wanted
        self._start = time.monotonic()
        self._shown = ""

    def __call__(self, stage: str, done: int, steps: int) -> None:
        is_wanted = is_watched() if self._wanted is None else self._wanted
        if is_wanted and time.monotonic() - self._start >= _PATIENCE:
            self._show(f"{stage} {min(100, 100 * done // max(steps, 1))}%")

    def clear(self) -> None:
        self._show("")

    def _show(self, text: str) -> None:
        if text != self._shown:
            print(f"\r{text:{len(self._shown)}}\r", end="", file=sys.stderr, flush=True)
            self._shown = text
