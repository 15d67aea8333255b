"""Heuristics for flow shops, on one shared evaluation of job orders."""
