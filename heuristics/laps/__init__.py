"""Heuristics for a line with laps or shared tasks."""
