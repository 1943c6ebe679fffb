"""The estate model's own figures."""
