"""From a simulator's tables to Prescriptions. See docs/prescription-files.md."""
