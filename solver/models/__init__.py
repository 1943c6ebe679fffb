"""The planning models. None imports another."""
