"""Running the command line in a process of its own, without importing its libraries each time.

Importing numba and OR-Tools takes longer than most commands. So each process is forked from one that has
those, and nothing of Exactline. Where there is no fork, each starts afresh.
"""

import multiprocessing
import os
import runpy
import subprocess
import sys
import tempfile
from pathlib import Path

PROGRAM = [sys.executable, "-m", "exactline"]
_LIBRARIES = ["numba.np.arraymath", "ortools.sat.python.cp_model", "rich.table", "typer", __name__]
_SECONDS = 200


def run_command(arguments, folder):
    if sys.platform != "linux":
        command = [*PROGRAM, *arguments]
        return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=_SECONDS)
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(_LIBRARIES)
    with tempfile.TemporaryDirectory() as scratch:
        outputs = [Path(scratch, name) for name in ("stdout", "stderr")]
        child = context.Process(target=_main, args=(arguments, folder, dict(os.environ), outputs))
        child.start()
        child.join(_SECONDS)
        if child.exitcode is None:
            child.kill()
            raise subprocess.TimeoutExpired(arguments, _SECONDS)
        printed = (path.read_text("utf-8") for path in outputs)
        return subprocess.CompletedProcess(arguments, child.exitcode, *printed)


def _main(arguments, folder, environment, outputs):
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    for descriptor, path in enumerate(outputs, 1):
        os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT), descriptor)
    sys.stdout, sys.stderr = (os.fdopen(own, "w", closefd=False) for own in (1, 2))
    sys.argv = ["exactline", *arguments]
    runpy.run_module("exactline", run_name="__main__", alter_sys=True)
