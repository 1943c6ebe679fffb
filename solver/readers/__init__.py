"""From a forest's files to a Forest."""
