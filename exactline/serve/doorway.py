"""What a library remembers of its server, so that an open tab finds the next one by itself."""

import hashlib
import hmac
import json
import os
import secrets
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

_FILE_NAME = "server.json"


@dataclass(frozen=True)
class Doorway:
    """The port that was used last, and the key that each run's token is made from.

    A page gets the key once it has shown a token, and holds it only in memory. After a restart it
    asks for the new run's public name, and works out the token. A token is good for one run on one
    port, so a program that takes over the port learns nothing that opens a later server.
    """

    port: int
    key: str

    @classmethod
    def of(cls, folder: Path) -> "Doorway":
        with suppress(OSError, ValueError, LookupError, TypeError):
            data = json.loads((folder / _FILE_NAME).read_text("utf-8"))
            if len(data["key"]) == 64 and 0 < int(data["port"]) < 1 << 16:
                return cls(int(data["port"]), str(data["key"]))
        return cls(0, secrets.token_hex(32))

    def save(self, folder: Path) -> None:
        """Write the file for its owner's eyes alone. Without it, tabs just do not reconnect."""
        with suppress(OSError):
            (path := folder / _FILE_NAME).unlink(missing_ok=True)
            with os.fdopen(
                os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb"
            ) as file:
                file.write(json.dumps(vars(self)).encode())

    def token(self, run: str) -> str:
        return hmac.new(
            self.key.encode(), f"{self.port}:{run}".encode(), hashlib.sha256
        ).hexdigest()
