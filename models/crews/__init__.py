"""The formulation of a line with crews."""
