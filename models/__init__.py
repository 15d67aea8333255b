"""Integer models, each written once and solved by CP-SAT or HiGHS."""

# In a checkout this folder can also be found by its bare name, which would load every module twice.
if __name__ != "exactline.models":
    raise ModuleNotFoundError(
        f"No module named {__name__!r}; import exactline.models", name=__name__
    )
