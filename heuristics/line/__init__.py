"""Heuristics for one line: a file for each method, on shared moves and one builder."""
