"""Scoring: a running product that can neither overflow nor underflow."""

import math
import sys


class Product:
    """It starts at 1, and is kept as a fraction and a power of two."""

    def __init__(self) -> None:
        self.fraction = 1.0
        self.power = 0

    def multiply(self, factor: float) -> None:
        self.fraction, power = math.frexp(self.fraction * factor)
        self.power += power

    def value(self) -> float:
        """The nearest double, which may be 0 or infinite."""
        if self.power > sys.float_info.max_exp:
            return math.inf
        return math.ldexp(self.fraction, self.power)
