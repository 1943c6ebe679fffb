"""From a yield table to its curves, and which of them each stand follows."""
