"""Telling a Windows user that the Visual C++ runtime is missing.

numba and OR-Tools are linked against that runtime, and neither they nor Python bring all of it. Their
own errors name a module that could not be loaded, and not what it lacks.
"""

import ctypes
import sys

_ADVICE = (
    "Exactline needs the Microsoft Visual C++ Redistributable, and {library} from it cannot be loaded; "
    "install it from https://aka.ms/vs/17/release/vc_redist.x64.exe and run Exactline again"
)
_RUNTIME_LIBRARIES = ("msvcp140.dll", "vcruntime140.dll", "vcruntime140_1.dll")


def missing_runtime(error: BaseException) -> str | None:
    """Say what to install if an error comes from loading a library while the runtime is missing."""
    is_about_a_library = isinstance(error, ImportError | OSError) and "dll" in str(error).lower()
    if sys.platform == "win32" and is_about_a_library:
        for library in _RUNTIME_LIBRARIES:
            try:
                ctypes.CDLL(library)
            except OSError:
                return _ADVICE.format(library=library)
    return None
