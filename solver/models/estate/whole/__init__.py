"""Plans of whole stands."""
