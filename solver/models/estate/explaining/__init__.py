"""What the model made of a forest, why limits clash, and what they cost."""
