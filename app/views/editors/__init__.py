"""The dialogs in which limits, crops and stands are changed, and a plan is moved on."""
