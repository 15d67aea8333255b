"""Heuristics for crews and for job rotation."""
