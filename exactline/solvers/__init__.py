"""The entry points, which choose and combine methods."""
