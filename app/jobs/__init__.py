"""Work in other processes, and the cache of its results."""
