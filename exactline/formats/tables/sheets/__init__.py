"""Step 4: which sheet has the times, and what the others add."""
