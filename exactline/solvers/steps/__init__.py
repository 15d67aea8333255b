"""The steps of a run that all problems share."""
