"""Beam search over stations, which finds plans."""
