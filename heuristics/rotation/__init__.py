"""Heuristics for job rotation."""
