"""The Forest step: the files, how they were read, and the settings."""
