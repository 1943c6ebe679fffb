"""The search under green-up, which keeps neighbours' harvests apart (docs/reference/rotation-method.md)."""
