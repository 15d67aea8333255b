"""Step 2: where the table is in a sheet, and which way round."""
