"""`exactline advise`"""

import exactline
from exactline.cli import options as o


@o.grouped
def advise(
    file: o.File,
    limiting: o.Limiting,
    rules: o.FloorRules,
    reading: o.Reading,
    as_json: o.Json = False,
) -> None:
    """Find what each worker's absence costs, and which training would help most."""
    from exactline.cli import running as run
    from exactline.report.terminal import print_advice

    line = run.load(file, "line", reading)
    advice = exactline.advise(line, **vars(limiting) | run.rule_arguments(rules, line))
    if as_json:
        run.print_json(advice.to_dict())
    else:
        print_advice(advice)
    run.finish(advice.today.plan is not None, advice.interrupted)
