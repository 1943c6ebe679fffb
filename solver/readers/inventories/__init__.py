"""From an inventory's table to its stands."""
