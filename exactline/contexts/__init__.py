"""For each problem: its arrays, and a run's incumbent and bound."""
