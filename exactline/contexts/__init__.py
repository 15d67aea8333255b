"""For each problem: its arrays, and a run's best plan and bound."""
