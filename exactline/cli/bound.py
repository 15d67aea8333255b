"""`exactline bound`"""

import exactline
from exactline.cli import options as o


@o.grouped
def bound(
    file: o.File,
    asking: o.Asking,
    limiting: o.Limiting,
    rules: o.FloorRules,
    reading: o.Reading,
    max_parallel: o.MaxParallel = 1,
    as_json: o.Json = False,
) -> None:
    """List lower bounds, each with its value, its time and why it holds."""
    from exactline.cli import running as run
    from exactline.report.terminal import print_bounds

    line = run.load(file, "line", reading, asking=asking)
    arguments = vars(asking) | vars(limiting) | run.rule_arguments(rules, line)
    found = exactline.bound(line, max_parallel=max_parallel, **arguments)
    if as_json:
        run.print_json(found.to_dict())
    else:
        print_bounds(found)
    run.finish(found.bound is not None, found.interrupted)
