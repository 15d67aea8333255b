"""Formulations of a line with laps or shared tasks."""
