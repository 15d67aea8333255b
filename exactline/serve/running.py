"""One search at a time, on a thread of its own."""

import logging
import threading
import time
from collections.abc import Callable
from typing import Any

import exactline


class Runner:
    """Runs `search` on a thread of its own, and then calls `finish` with the lock held.

    `search` is given a callback for its progress. `what` names the kind of search, such as "solve".
    It is about the scenario with the index `scenario`, and takes at most `seconds` if that is known.
    """

    def __init__(
        self,
        what: str,
        search: Callable[[Callable[[Any], None]], Any],
        finish: Callable[["Runner"], None],
        lock: threading.RLock,
        scenario: int,
        seconds: float | None,
    ) -> None:
        self.what = what
        self.scenario = scenario
        self._seconds = seconds
        self._started = time.monotonic()
        self.stop = threading.Event()
        self.found: Any = None
        """The latest result that the search has reported, and in the end its final one."""
        self.error: str | None = None

        def run() -> None:
            try:
                with exactline.stopped_by(self.stop):
                    self.found = search(self._note)
            except exactline.InputError as error:
                self.error = error.message.for_page()
            except KeyboardInterrupt:  # It was stopped before it had anything to give.
                self.found = None
            except Exception as error:
                logging.getLogger("exactline").exception("The search failed.")
                self.error = f"the search failed: {error!r}"
            with lock:
                finish(self)

        threading.Thread(target=run, daemon=True).start()

    def progress(self) -> dict[str, float | None]:
        return {"seconds": round(time.monotonic() - self._started, 1), "limit": self._seconds}

    def _note(self, result: Any) -> None:
        self.found = result
