"""From a simulator's tables to Prescriptions. See docs/reference/reading.md."""
