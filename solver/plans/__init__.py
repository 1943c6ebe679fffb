"""What every model returns: a Frontier of Plans, scored on Objectives."""
