"""The estate model: each crop on its own rotation, under hard limits. See docs/estate.md."""
