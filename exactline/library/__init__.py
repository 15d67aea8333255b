"""The lines that a plant keeps: their data, their scenarios and their daily plans."""
