"""Which search finds a plan, and which plans make a frontier."""
