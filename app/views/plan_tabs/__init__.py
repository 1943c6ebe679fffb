"""The tabs under the chosen plan."""
