"""Rebalancing: the best cycle time for each number of moves away from today's plan."""
