"""What a user has stored: its schema, its folder on disk, and the .harvest file."""
