"""One file a view: its layout, and an `install` that registers its callbacks."""
