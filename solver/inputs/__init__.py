"""What a model is given: the forest, the settings, and each stand's curves and neighbours."""
