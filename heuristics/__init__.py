"""Heuristics from the literature, on one shared core."""
