"""Run the README's jobs and a slice of the tests with Python for Windows, under Wine.

    python scripts/wine.py                  # everything, in build/wine
    python scripts/wine.py --only tests     # the set-up is kept between runs

It tests the last commit, as a wheel. It needs Linux on x86-64, git, micromamba, and Debian's packages
wine, wine64 and binutils-mingw-w64-x86-64. Wine is not Windows: see docs/machines.md.
"""

import argparse
import io
import os
import shutil
import subprocess
import sys
import tarfile
import threading
import time
import urllib.request
from collections.abc import Sequence
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parents[1]
PYTHON_VERSION = "3.12"
LINKER = "x86_64-w64-mingw32-ld"
TOOLS = {
    "git": "Debian's git",
    "micromamba": "micromamba",
    "wine": "Debian's wine and wine64",
    LINKER: "Debian's binutils-mingw-w64-x86-64",
}
WINDOWS_ONLY_PACKAGES = ("colorama", "tzdata")
"""pip judges a requirement's markers by the system that it runs on, so it would leave these out."""
TEST_PACKAGES = ("hypothesis", "psutil", "pytest")
SECONDS_FOR_A_COMMAND = 1800
"""Only a command that hangs takes this long, even while it compiles on a busy machine."""

PYTHON_EXAMPLE = (
    "import exactline; result = exactline.solve(exactline.read('line.xlsx'), time_limit=10); "
    "print(result.status, result.objective, result.bound)"
)
JOBS = (
    (("exactline", "example", "workshop", "--solve"), "Proven optimal"),
    (("exactline", "example", "template", "-o", "line.xlsx"), "Saved line.xlsx"),
    (("exactline", "solve", "line.xlsx", "-o", "plan.html", "-o", "plan.csv"), "Saved plan.csv"),
    (("exactline", "rebalance", "line.xlsx", "plan.csv", "--absent", "Worker C"), "Cycle time"),
    (("exactline", "rotate", "line.xlsx", "--periods", "2"), "Period 2"),
    (("python", "-c", PYTHON_EXAMPLE), "optimal"),
)
"""The README's commands in their order, each with words that it must print."""
TESTS = (
    "tests/cli/test_windows.py",
    "tests/formats/test_stored_files.py",
    "tests/formats/test_text_files.py",
    "tests/library",
    "tests/problems/test_line.py",
    "tests/runtime/test_folders.py",
)
"""These are about files, paths and encodings, and compile next to nothing."""


class Wine:
    """A Wine prefix with Python for Windows, and a project folder with a virtual environment."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.drive = folder / "prefix" / "drive_c"
        # A space and an accent in the path bring out faults in quoting and in encoding.
        self.project = self.drive / "Línea 1"
        self.programs = self.project / ".venv" / "Scripts"
        not_inherited = ("PYTHON", "PIP_", "XDG_CACHE_HOME", "EXACTLINE_", "NUMBA_", "TMPDIR")
        self.environment = {
            name: value for name, value in os.environ.items() if not name.startswith(not_inherited)
        } | {
            "LC_ALL": "C.UTF-8",
            "WINEARCH": "win64",
            "WINEDEBUG": "-all",
            # No offer to install .NET or a browser, no debugger's window, and Microsoft's C runtime.
            "WINEDLLOVERRIDES": "mscoree=;mshtml=;winedbg.exe=d;ucrtbase=n,b",
            "WINEPREFIX": str(self.drive.parent),
        }

    def start(self, program: str | Path, *arguments: str) -> "subprocess.Popen[str]":
        """Start a Windows program in the project folder, with both its outputs in one pipe."""
        return subprocess.Popen(
            ["wine", str(program), *arguments],
            cwd=self.project if self.project.is_dir() else self.folder,
            env=self.environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="cp1252",
            errors="replace",
        )

    def run(self, program: str | Path, *arguments: str) -> tuple[int, str]:
        """Run a Windows program, and give its exit status and all that it printed."""
        watchdog = threading.Timer(SECONDS_FOR_A_COMMAND, self.stop)
        watchdog.daemon = True
        watchdog.start()
        with self.start(program, *arguments) as process:
            printed = process.communicate()[0]
        watchdog.cancel()
        return process.returncode, printed

    def require(self, program: str | Path, *arguments: str) -> None:
        """Run a step of the set-up, and end the script if it fails."""
        status, printed = self.run(program, *arguments)
        if status:
            sys.exit(f"{printed}\n{program} {' '.join(arguments)}: failed with status {status}")

    def stop(self) -> None:
        """End every program in this prefix, and none in any other."""
        self.start("wineboot", "--kill").communicate()


def on_linux(*command: str | Path) -> None:
    subprocess.run(command, check=True)


def set_up(wine: Wine) -> None:
    """Make the prefix and the virtual environment, unless an earlier run has finished doing so."""
    done = wine.folder / "is-set-up"
    if done.exists():
        return
    download, python = wine.folder / "python", wine.drive / "Python"
    on_linux(
        "micromamba", "create", "--yes", "--quiet", "--prefix", download, "--platform", "win-64",
        "--override-channels", "--channel", "conda-forge", f"python={PYTHON_VERSION}",
    )  # fmt: skip
    wine.require("wineboot", "--init")
    wine.require("winecfg", "-v", "win10")

    def left_out(folder: str, _: list[str]) -> list[str]:
        # micromamba adds lib and bin as for Linux, and to Wine lib would hide Lib. With _wmi,
        # the platform module calls a function that Wine 8 lacks.
        return ["lib", "bin"] if Path(folder) == download else ["_wmi.pyd"]

    shutil.copytree(download, python, ignore=left_out, dirs_exist_ok=True)
    add_random_numbers(wine)
    wine.project.mkdir(exist_ok=True)
    wine.require(python / "python.exe", "-m", "venv", ".venv")
    # numpy calls functions for complex numbers that Wine's own C runtime does not have.
    shutil.copy(python / "ucrtbase.dll", wine.programs)
    done.touch()


def add_random_numbers(wine: Wine) -> None:
    """Give Wine 8 the library from which extensions in Rust take their random numbers."""
    library = wine.drive / "windows" / "system32" / "bcryptprimitives.dll"
    if not library.exists():
        exports = wine.folder / "bcryptprimitives.def"
        exports.write_text("EXPORTS\nProcessPrng = advapi32.SystemFunction036\n", "ascii")
        on_linux(LINKER, "--shared", "--entry", "0", "-o", library, exports)


def install(wine: Wine, revision: str) -> None:
    """Build a commit's wheel and install it. Only the tests go beside it, so they test the wheel."""
    source, built, wheels = wine.folder / "source", wine.folder / "built", wine.drive / "wheels"
    for stale in (source, built, wine.project / "tests"):
        shutil.rmtree(stale, ignore_errors=True)
    archive = subprocess.check_output(["git", "archive", revision], cwd=REPOSITORY)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(source, filter="data")
    shutil.copytree(source / "tests", wine.project / "tests")
    pip = (sys.executable, "-m", "pip", "--quiet")
    on_linux(*pip, "wheel", "--no-deps", "--wheel-dir", built, source)
    (wheel,) = built.glob("*.whl")
    on_linux(
        *pip, "download", "--dest", wheels, "--platform", "win_amd64", "--only-binary", ":all:",
        "--python-version", PYTHON_VERSION, wheel, *WINDOWS_ONLY_PACKAGES, *TEST_PACKAGES,
    )  # fmt: skip
    shutil.copy(wheel, wheels)  # pip keeps an earlier commit's wheel, which has the same name.
    python = wine.programs / "python.exe"
    wine.require(python, "-m", "pip", "uninstall", "--yes", "exactline")
    wine.require(
        python, "-m", "pip", "install", "--no-index", "--no-compile", "--find-links", r"C:\wheels",
        "exactline", *TEST_PACKAGES,
    )  # fmt: skip


def report(command: Sequence[str], has_passed: bool, printed: str, started: float) -> bool:
    """Print how a command went, with its output if it failed, and give whether it passed."""
    outcome = "passed" if has_passed else "FAILED"
    print(f"{outcome} in {time.monotonic() - started:4.0f} s: {' '.join(command)}", flush=True)
    if not has_passed:
        print(printed, flush=True)
    return has_passed


def run_job(wine: Wine, command: Sequence[str], expected: str) -> bool:
    started = time.monotonic()
    status, printed = wine.run(wine.programs / f"{command[0]}.exe", *command[1:])
    return report(command, status == 0 and expected in printed, printed, started)


def run_server(wine: Wine) -> bool:
    """Start the workspace, and fetch its page from the address that it prints."""
    started, arguments = time.monotonic(), ("serve", "--no-browser")
    with wine.start(wine.programs / "exactline.exe", *arguments) as server:
        assert server.stdout is not None
        printed, page = server.stdout.readline(), b""
        opener = urllib.request.build_opener(
            urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor()
        )
        try:
            with opener.open(printed.strip(), timeout=120) as response:
                page = response.read()
        except (OSError, ValueError) as error:
            printed += f"The page cannot be fetched: {error}\n"
        finally:
            wine.stop()
        printed += server.stdout.read()
    return report(("exactline", *arguments), b"Exactline" in page, printed, started)


def run_tests(wine: Wine) -> bool:
    started, arguments = time.monotonic(), ("-m", "pytest", "-q", "-rs", "--tb=short", *TESTS)
    status, printed = wine.run(wine.programs / "python.exe", *arguments)
    print(printed)
    return report(("python", *arguments), status == 0, "", started)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    default_folder = REPOSITORY / "build" / "wine"
    parser.add_argument("--folder", type=Path, default=default_folder, help="where Wine is set up")
    parser.add_argument("--revision", default="HEAD", help="the commit to test")
    parser.add_argument("--only", choices=("set-up", "jobs", "tests"), help="run just this part")
    options = parser.parse_args()
    for tool, package in TOOLS.items():
        if not shutil.which(tool):
            parser.error(f"{tool} is not on the PATH; install {package}")
    options.folder.mkdir(parents=True, exist_ok=True)
    wine, outcomes = Wine(options.folder.resolve()), list[bool]()
    set_up(wine)
    install(wine, options.revision)
    if options.only in (None, "jobs"):
        outcomes += [run_job(wine, command, expected) for command, expected in JOBS]
        outcomes.append(run_server(wine))
    if options.only in (None, "tests"):
        outcomes.append(run_tests(wine))
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())
