"""The exact station search: branch, bound and remember."""
