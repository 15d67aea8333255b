"""The beam, which finds plans."""
