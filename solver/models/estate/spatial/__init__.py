"""Openings and felling sites in the estate model."""
