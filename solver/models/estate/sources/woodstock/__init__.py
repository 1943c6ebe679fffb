"""The source for a Woodstock model. A state is a type, an age and a lock, before an action of a period."""
