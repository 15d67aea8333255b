"""Models in the user's hands: one `Model` over a subject, which is one of the five problems."""
