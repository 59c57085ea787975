"""Take an algorithm through ever larger graphs of one family, for as long as a budget allows.

`run`, `verify` and `stress` all climb in this way. They differ in the budget that they give a step.
"""

import numpy as np
from numpy.typing import ArrayLike

from ...algorithms.wording import counted, duration
from ..model import Attempt, Status

_LEAST_SPAN, _STEEPEST = 1.5, 3
_NEGLIGIBLE = 0.01
"""A step that took less than this share of the budget is mostly noise, and rules nothing out."""


def slope(sizes: ArrayLike, values: ArrayLike) -> tuple[float, float]:
    """The slope of the best line on log-log axes, and the most by which a point misses it."""
    x, y = np.log(sizes), np.log(values)
    x, y = x - x.mean(), y - y.mean()
    fitted = float(x @ y / (x @ x))
    return fitted, float(np.abs(y - fitted * x).max())


class Climb:
    """The sizes and seconds of the steps taken so far, and the limit that ended them, if any."""

    def __init__(self) -> None:
        self.steps: list[tuple[int, float]] = []
        self.end: Attempt | None = None

    def record(self, size: int, status: Status, seconds: float | None = None) -> None:
        """Note a step. One that ran out of time or memory rules out all later ones."""
        smaller = f"on a smaller graph, of {counted(size, 'vertex')}"
        if status is Status.HUNG:
            self.end = Attempt(Status.EXPECTED_TO_HANG, f"it timed out {smaller}")
        elif status is Status.OUT_OF_MEMORY:
            self.end = Attempt(status, f"it ran out of memory {smaller}")
        elif status is Status.OK and seconds:
            self.steps.append((size, seconds))

    def expected(self, size: int) -> float:
        """Predict the seconds for a size, with growth that is at least linear and at most cubic.

        The growth is measured between the last step and the latest one that is clearly smaller.
        Without such a pair, nothing tells growth from a fixed cost, and none is assumed.
        """
        last_size, last_seconds = self.steps[-1] if self.steps else (size, 0)
        smaller = [step for step in self.steps if step[0] * _LEAST_SPAN <= last_size]
        if not smaller:
            return last_seconds
        exponent, _ = slope([smaller[-1][0], last_size], [smaller[-1][1], last_seconds])
        return float(last_seconds * (size / last_size) ** min(max(exponent, 1), _STEEPEST))

    def refusal(self, size: int, budget: float) -> Attempt | None:
        """Why this size is not worth trying within so many seconds, or None if it is."""
        if self.end or not self.steps:
            return self.end
        (last_size, last_seconds), expected = self.steps[-1], self.expected(size)
        if expected <= budget or last_seconds < _NEGLIGIBLE * budget:
            return None
        measured = f"{duration(last_seconds)} on {counted(last_size, 'vertex')}"
        detail = f"it would take too long: {measured} extrapolates to {duration(expected)}"
        return Attempt(Status.EXPECTED_TO_HANG, detail)
