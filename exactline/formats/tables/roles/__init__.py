"""Step 3: what each row and column of the main table is for."""
