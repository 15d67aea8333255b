"""Step 1: what a single cell or heading says, wherever it stands."""
