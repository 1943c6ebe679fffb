"""States, actions and the one recursion over them. Nothing here knows what a crop is."""
