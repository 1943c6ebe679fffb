"""The Choose step's first screen."""
