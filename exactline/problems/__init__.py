"""Lines, questions, plans, results, and the checker. Imports no other part."""
