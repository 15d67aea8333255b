"""Balancing a line with one worker at each station."""
