"""Random lines and bundled examples."""

# In a checkout this folder can also be found by its bare name, which would load every module twice.
if __name__ != "exactline.instances":
    raise ModuleNotFoundError(
        f"No module named {__name__!r}; import exactline.instances", name=__name__
    )
