"""The three steps for a Woodstock model. The page shows them in the place of those for a forest of stands."""
