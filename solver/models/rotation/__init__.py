"""The rotation model of González-González et al. (2022)."""

from solver.models.rotation.model import RotationPreview
from solver.models.rotation.plan import RotationPlan
from solver.models.rotation.problem import Problem

__all__ = ["Problem", "RotationPlan", "RotationPreview"]
