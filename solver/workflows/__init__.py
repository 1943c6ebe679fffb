"""Whole tasks: check a forest, solve it, and save or open its frontier."""
