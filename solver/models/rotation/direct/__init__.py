"""The search of a small forest under limits on D. Its terms are those of `search`."""
