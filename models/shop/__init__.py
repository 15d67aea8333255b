"""Formulations of a flow shop."""
