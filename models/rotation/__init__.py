"""Formulations of job rotation."""
