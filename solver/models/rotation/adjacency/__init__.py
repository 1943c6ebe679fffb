"""The search under green-up, which keeps neighbours' harvests apart (docs/method.md)."""
