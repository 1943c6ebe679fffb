"""Plans as sentences and files, whichever model made them."""
