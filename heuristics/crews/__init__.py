"""Heuristics for a line with crews."""
