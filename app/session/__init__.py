"""What one request does to the open project: uploads, edits and solves."""
