"""Limits and objectives, as rows of a linear programme."""
