"""`exactline schedule`"""

from functools import partial

import exactline
from exactline.cli import options as o


@o.grouped
def schedule(
    file: o.File,
    running: o.Running,
    shop_reading: o.ShopReading,
    reading: o.Reading,
    start: o.Start = None,
    output: o.Outputs = None,
    as_json: o.Json = False,
) -> None:
    """Schedule a hybrid flow shop to the least makespan."""
    from exactline.cli import running as run

    shop = run.load(file, "shop", reading, shop_reading)
    call = partial(
        exactline.schedule, shop, start=run.load_plan(start), **run.run_arguments(running)
    )
    run.run_and_report(shop, call, as_json, output, [file, running.config])
