"""How far whole stands overshoot a floor on the supply, on average, when they just keep it throughout."""

from typing import NamedTuple

# A share of an operation, over the operations in a period.
_USUAL_FACTOR = 0.35
# A search starts with more. Too little leaves a row short, which is dear to mend, and too much costs little.
_FIRST_FACTOR = 0.5
# What that is multiplied by after a round of the search that reaches its aim, and after one that does not.
_AFTER_REACHING = 0.8
_AFTER_MISSING = 1.5
# Shares of the supply: the least that needs prices of its own, and the most that is allowed for.
_LEAST = 0.0015
_MOST = 0.3
# A round that misses also adds this share of its shortfall, but no more than the last share of the supply.
_OF_SHORTFALL = 0.6
_MOST_ADDED = 0.0025
# A round that is short by less than this share of the supply has reached its aim.
_REACHED = 0.001


class Overshoot(NamedTuple):
    """`factor` is of an operation, and `added` is a share of the supply."""

    factor: float = _FIRST_FACTOR
    added: float = 0.0

    def share(self, operation: float, supply: float) -> float:
        """Of a `supply` made of such operations, both in m³ a year. It is 0 where it would hardly matter."""
        share = self.factor * (operation / supply) ** 2 + self.added if supply > 0 else 0.0
        return min(share, _MOST) if share >= _LEAST else 0.0

    def after(self, short: float) -> "Overshoot":
        """For the round that follows one which fell `short` by this share of the supply."""
        if short < _REACHED:
            return Overshoot(self.factor * _AFTER_REACHING, self.added / 2)
        return Overshoot(self.factor * _AFTER_MISSING, self.added + min(_OF_SHORTFALL * short, _MOST_ADDED))


USUAL_OVERSHOOT = Overshoot(_USUAL_FACTOR)
NO_OVERSHOOT = Overshoot(0.0, 0.0)
