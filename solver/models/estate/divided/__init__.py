"""Plans in which stands may be divided, and the bounds on all plans."""
