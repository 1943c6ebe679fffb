"""Uneven-aged stands that are never clearcut. A state is the time since the last cut."""
