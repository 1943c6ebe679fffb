"""Stands that follow one of a simulator's prescriptions: a chain of states for each."""
