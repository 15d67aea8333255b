"""Certificates of lower bounds: their format, and a verifier that shares no code with the search."""
