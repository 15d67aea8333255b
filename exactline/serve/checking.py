"""Checking the plans that the page shows."""

from dataclasses import replace
from typing import Any

from exactline import InputError, Result, Workspace


def checked(work: Workspace) -> Result[Any]:
    """Review the workspace's plan. If its options are not yet a valid request, list that as a
    violation.
    """
    try:
        return work.review()
    except InputError as error:
        bare = replace(work, options={}).review()
        return replace(bare, violations=(error.message.for_page(), *bare.violations), details={})


def on_the_floor(work: Workspace) -> Result[Any]:
    """Check a plan for the floor. One that misses the demand is still a plan to work by."""
    faults = checked(work.with_options(demand=None, cycle_time=None)).violations
    status: Any = "unknown" if faults else "feasible"
    return replace(checked(work), violations=faults, status=status, details={})
