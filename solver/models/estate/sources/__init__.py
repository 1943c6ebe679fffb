"""From a forest and its settings to a graph of states and actions."""
