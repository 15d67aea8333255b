"""One search at a time, on a thread of its own."""

import logging
import threading
from collections.abc import Callable
from typing import Any

import exactline


class Runner:
    """`search` is given a callback for its progress. `finish` is called with the lock held."""

    def __init__(
        self,
        what: str,
        search: Callable[[Callable[[Any], None]], Any],
        finish: Callable[["Runner"], None],
        lock: threading.RLock,
    ) -> None:
        self.what, self.stop = what, threading.Event()
        self.found: Any = None
        """The result so far, and in the end the last one."""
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

    def _note(self, result: Any) -> None:
        self.found = result
