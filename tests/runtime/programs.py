"""Code for the tests that need an interpreter of their own."""

BOUND = """
import exactline
from exactline.contexts.problem import FeasibilityProblem
from exactline.search.network import network_of
from exactline.search.packing import station_windows
print(station_windows(network_of(exactline.Line([3, 4], [(0, 1)])), FeasibilityProblem(4, 2))[0].tolist())
"""
"""Compiles one small kernel, and prints what it gives."""
