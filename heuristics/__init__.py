"""Heuristics from the literature, on one shared core."""

# In a checkout this folder can also be found by its bare name, which would load every module twice.
if __name__ != "exactline.heuristics":
    raise ModuleNotFoundError(
        f"No module named {__name__!r}; import exactline.heuristics", name=__name__
    )
