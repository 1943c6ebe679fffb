"""Growth models: each gives every stand a standing curve and a regrowth curve."""

from solver.growth.protocol import Curve, Growth, GrowthModel

__all__ = ["Curve", "Growth", "GrowthModel"]
