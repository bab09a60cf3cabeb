"""How far each well's rate may rise in one step.

Wells that compete for a limit would otherwise take turns: a choked well looks dry, is opened,
waters out and is choked again. The allowance shrinks on such a turn and grows as rises come true.
"""

from dataclasses import dataclass

import numpy as np

from coupling.network.model import Array

FIRST, LEAST, FREE = 0.25, 0.01, 1.0  # as fractions of the well's size
GROWTH, SHRINKAGE, WIDENING = 1.5, 0.5, 3.0


@dataclass(eq=False)
class Trust:
    base: Array  # the rate when the well last could flow; inf before it has had the chance
    allowance: Array
    way: Array  # 1 after a full rise, -1 after a fall
    returning: np.ndarray  # shut, and wanted back in the step being planned

    @classmethod
    def fresh(cls, count: int) -> "Trust":
        zeros = np.zeros(count)
        return cls(zeros + np.inf, zeros + FIRST, zeros, zeros > 0)

    def highest_rate(self, size: Array) -> Array:
        """A shut well is first weighed at any rate, since it may not flow or pay at a low one."""
        is_held = ((self.base > 0) | self.returning) & (self.allowance < FREE)
        return np.where(is_held, self.base + self.allowance * size, np.inf)

    def revise(self, planned: Array, size: Array, contested: np.ndarray) -> bool:
        """True if the step should be planned again.

        `contested` wells are behind a binding limit. The others have no reason to be held back.
        """
        is_held = planned >= 0.999 * self.highest_rate(size)
        widened = (is_held & ~contested) | (
            self.returning & (planned == 0) & (self.allowance < FREE)
        )
        leaps = (self.base == 0) & ~self.returning & contested & (planned > FIRST * size)
        self.allowance = np.where(
            widened, np.minimum(WIDENING * self.allowance, FREE), self.allowance
        )
        self.allowance[leaps] = np.minimum(self.allowance[leaps], FIRST)
        self.returning = self.returning | leaps
        return bool(widened.any() or leaps.any())

    def learn(self, planned: Array, reached: Array, size: Array, could_flow: np.ndarray) -> None:
        before = np.where(np.isfinite(self.base), self.base, planned)
        full = np.minimum(self.allowance, FIRST) * size
        rose = planned >= 0.999 * (before + full)
        fell = could_flow & (planned < before - 0.5 * full)
        came_true = reached >= 0.5 * (before + planned)
        shrinks = (fell & (self.way > 0)) | (rose & ~came_true)
        allowance = np.where(rose & (self.way > 0), GROWTH * self.allowance, self.allowance)
        allowance = np.where(shrinks, SHRINKAGE * full / size, allowance)
        self.allowance = np.clip(allowance, LEAST, FREE)
        self.way = np.select([rose, fell], [1.0, -1.0], self.way)
        self.base = np.where(could_flow, reached, self.base)
        self.returning = np.zeros_like(self.returning)
