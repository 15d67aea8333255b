"""Lower bounds, each with a name and a reason."""
