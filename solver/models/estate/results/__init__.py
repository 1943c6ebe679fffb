"""Frontiers and plans: their figures, their saved form and their futures."""
