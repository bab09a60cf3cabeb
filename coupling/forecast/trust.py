"""How far each well's rate may rise in one step.

Wells that compete for a limit would otherwise take turns: a choked well looks dry, is opened,
waters out and is choked again. The allowance shrinks on such a turn and grows as rises come true.
"""

from dataclasses import dataclass

import numpy as np

from coupling.network.model import Array

FIRST, LEAST, FREE = 0.25, 0.01, 1.0  # as fractions of the well's size
GROWTH, SHRINKAGE = 1.5, 0.5


@dataclass(eq=False)
class Trust:
    allowance: Array
    way: Array  # 1 after a full rise, -1 after a fall

    @classmethod
    def fresh(cls, count: int) -> "Trust":
        return cls(np.full(count, FIRST), np.zeros(count))

    def highest_rate(self, rate: Array, size: Array) -> Array:
        """A shut well may come back at any rate, since it may not flow at a low one."""
        return np.where((rate > 0) & (self.allowance < FREE), rate + self.allowance * size, np.inf)

    def learn(
        self, before: Array, planned: Array, reached: Array, size: Array, contested: bool
    ) -> None:
        """`contested`: the plan was up against a shared limit on produced fluid."""
        rose = planned >= 0.999 * (before + self.allowance * size)
        fell = planned < before - 0.5 * self.allowance * size
        came_true = reached >= 0.5 * (before + planned)
        factor = np.select(
            [fell & (self.way > 0), rose & ~came_true, rose & (self.way > 0)],
            [SHRINKAGE, SHRINKAGE, GROWTH],
            1.0,
        )
        self.allowance = np.clip(self.allowance * (factor if contested else 2.0), LEAST, FREE)
        self.way = np.select([rose, fell], [1.0, -1.0], self.way)
