"""`exactline bound`"""

import exactline
from exactline.cli import options as o


@o.grouped
def bound(
    file: o.File,
    asked: o.AskingForPlan,
    limiting: o.Limiting,
    reading: o.ReadingLine,
    as_json: o.Json = False,
) -> None:
    """List lower bounds, each with its value, its time and why it holds."""
    from exactline.cli import running as run
    from exactline.report.terminal import print_bounds

    line = run.load(file, "line", reading, as_json)
    found = exactline.bound(line, **run.asked_arguments(asked, line), **limiting)
    if as_json:
        run.print_json(found.to_dict())
    else:
        print_bounds(found)
    run.finish(found.bound is not None, found.interrupted)
