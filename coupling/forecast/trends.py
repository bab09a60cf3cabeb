"""Predicts figures that drift with time and answer to a change of rate.

    change = drift * steps + response * move

Both coefficients are tracked by a Kalman filter whose variances are multiples of the figure's own
recent error, so nothing in it has a unit or depends on the field.
"""

from dataclasses import dataclass

import numpy as np

from coupling.network.model import Array

# What is believed before any step, and the doubt that each step adds.
DRIFT_VARIANCE, DRIFT_WANDER = 25.0, 0.5
RESPONSE_VARIANCE, RESPONSE_WANDER = 100.0, 5.0
ERROR_MEMORY = 0.7


@dataclass(eq=False)
class Trends:
    """Every array has the shape of the figures."""

    drift: Array
    response: Array
    drift_variance: Array
    covariance: Array
    response_variance: Array
    error: Array  # the recent size of the prediction's error

    @classmethod
    def unknown(cls, shape: tuple[int, ...]) -> "Trends":
        values = (0.0, 0.0, DRIFT_VARIANCE, 0.0, RESPONSE_VARIANCE, 0.0)
        return cls(*(np.full(shape, value) for value in values))

    def learn(self, change: Array, steps: float, move: Array, sign: Array) -> None:
        """Figures whose `change` is NaN are skipped. A response keeps to its `sign`."""
        seen = np.isfinite(change)
        surprise = np.where(seen, change - self.drift * steps - self.response * move, 0.0)
        with_drift = self.drift_variance * steps + self.covariance * move
        with_response = self.covariance * steps + self.response_variance * move
        spread = 1.0 + with_drift * steps + with_response * move
        weight = seen / spread
        self.drift += weight * with_drift * surprise
        self.response += weight * with_response * surprise
        self.drift_variance += seen * DRIFT_WANDER * steps - weight * with_drift**2
        self.covariance -= weight * with_drift * with_response
        self.response_variance -= weight * with_response**2
        self.response_variance += RESPONSE_WANDER * (self.response_variance < RESPONSE_VARIANCE)
        self.response = sign * np.maximum(sign * self.response, 0.0)
        size = np.abs(surprise) * np.sqrt(2 / spread)
        self.error += seen * (1 - ERROR_MEMORY) * (size - self.error)
