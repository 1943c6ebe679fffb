"""The estate model: Model II of Johnson and Scheurman (1977), solved by decomposition."""

from solver.models.estate.explaining.overview import CropCurve, crop_curves
from solver.models.estate.model import EstatePreview
from solver.models.estate.results.plan import EstatePlan

__all__ = ["CropCurve", "EstatePlan", "EstatePreview", "crop_curves"]
