"""Formulations of a serial line."""
