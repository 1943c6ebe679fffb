"""Ways to find the plans of a frontier, and to prove how good they are."""
