"""Pure functions from a forest, a frontier or a plan to a Plotly figure."""
