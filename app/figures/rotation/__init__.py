"""The paper's own plots. Only these may know the rotation model."""
