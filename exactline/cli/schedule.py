"""`exactline schedule`"""

from functools import partial

import exactline
from exactline.cli import options as o


@o.grouped
def schedule(
    file: o.File,
    search: o.Searching,
    reading: o.ReadingAny,
    param: o.Params = None,
    config: o.Config = None,
    start: o.Start = None,
    output: o.Outputs = None,
    as_json: o.Json = False,
) -> None:
    """Schedule a hybrid flow shop to the least makespan."""
    from exactline.cli import running as run

    shop = run.load(file, "shop", reading, as_json)
    call = partial(
        exactline.schedule, shop, start=start, **run.search_arguments(search, param, config)
    )
    run.run_and_report(shop, call, as_json, output, [file, config])
