"""What Windows does differently. Elsewhere it is mocked, and on Windows these run as they are."""

import ctypes
import io
import os
import sys
import tempfile
from pathlib import Path

import highspy
import pytest
import typer.core
from typer.testing import CliRunner

import exactline
from exactline.cli import app
from exactline.models.backends import highs
from exactline.models.program import Program, Scale
from exactline.report import terminal
from tests.conftest import refused


@pytest.fixture
def parsed(tmp_path, monkeypatch):
    """Parse a command line as on Windows, in a folder with some files, and give the values."""
    for name in ("plan 1.csv", "line 1.csv", "line 2.csv", "old [1]/line 3.csv"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(app, "_IS_WINDOWS", True)
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))

    def parse(*words):
        values = {}
        monkeypatch.setattr(app._Command, "invoke", lambda _, own: values.update(own.params))
        done = CliRunner().invoke(app.make_app(words[0]), words, catch_exceptions=False)
        assert done.exit_code == 0, done.output
        return values

    return parse


@pytest.fixture
def main(monkeypatch):
    """Run the program in this process, and give its exit status."""

    def run(*words):
        monkeypatch.setattr(sys, "argv", ["exactline", *words])
        monkeypatch.setattr(app, "_leave", sys.exit)
        monkeypatch.setattr(app.gc, "set_threshold", lambda _: None)
        monkeypatch.setattr(app.logging.getLogger("exactline"), "handlers", [])
        with pytest.raises(SystemExit) as end:
            app.main()
        return end.value.code

    return run


def test_an_output_with_brackets_overwrites_no_other_file(tmp_path, monkeypatch, main):
    class Windows:
        """The `os` module as typer sees it. Changing the real one would break pathlib."""

        name = "nt"

        def __getattr__(self, name):
            return getattr(os, name)

    monkeypatch.setattr(typer.core, "os", Windows())
    monkeypatch.setattr(app, "_IS_WINDOWS", True)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "plan 1.csv").write_bytes(b"yesterday")
    assert main("example", "template", "-o", "plan [1].csv") == 0
    assert (tmp_path / "plan 1.csv").read_bytes() == b"yesterday"
    assert exactline.read(tmp_path / "plan [1].csv").tasks == exactline.example("template").tasks


@pytest.mark.parametrize("text", ["*", "plan ?.csv", "line [1].csv", "%PATH%", "$PATH", "~$a.csv"])
def test_names_and_outputs_stay_as_they_are_typed(parsed, text):
    values = parsed("solve", "line [1].csv", "--absent", text, "-o", text)
    given = values["file"], *values["absent"], *values["output"]
    assert list(map(str, given)) == ["line [1].csv", text, text]


@pytest.mark.parametrize("command", ["bench", "tune"])
def test_wildcards_still_give_a_batch_its_files(parsed, command):
    words = ["line*.csv", "old [1]/*", "none*", "--only", "*1.csv", "--method", "beam"]
    values = parsed(command, *words, "-o", "found.csv")
    found = [Path(path).as_posix() for path in values["paths"]]
    assert found == ["line 1.csv", "line 2.csv", "old [1]/line 3.csv", "none*"]
    assert list(values["only"]) == ["*1.csv"]


def test_a_wildcard_for_one_file_must_fit_only_one(parsed):
    assert str(parsed("solve", "plan*")["file"]) == "plan 1.csv"
    with refused("line ..csv: this fits 'line 1.csv', 'line 2.csv'; give one file"):
        parsed("solve", "line ?.csv")


def test_a_tilde_is_still_the_users_folder_in_paths_alone(parsed, tmp_path):
    values = parsed("serve", "~/line 1.csv", "--library", "~")
    assert (Path(values["file"]), Path(values["library"])) == (tmp_path / "line 1.csv", tmp_path)
    values = parsed("solve", "line 1.csv", "--absent", "~", "--skills", "~/a", "-o", "~/b")
    assert list(values["absent"]) == ["~"]
    assert [Path(own).parent for own in (values["skills"], *values["output"])] == [tmp_path] * 2


@pytest.fixture(
    params=[
        ImportError("DLL load failed while importing _typeconv"),
        OSError("Could not find/load shared object file 'llvmlite.dll'"),
    ],
    ids=["numba", "llvmlite"],
)
def failed_import(request, monkeypatch):
    """Make the program and the package's public names fail to load a library, as on Windows."""

    def fail(*_):
        raise request.param

    monkeypatch.setattr(app, "make_app", fail)
    monkeypatch.setattr(exactline, "import_module", fail)
    monkeypatch.setattr(sys, "platform", "win32")
    return request.param


def test_a_missing_runtime_is_named_with_what_to_install(failed_import, monkeypatch, main, capsys):
    def load(name):
        raise FileNotFoundError(f"Could not find module {name!r}")

    monkeypatch.setattr(ctypes, "CDLL", load)
    assert main("solve", "line.csv") == 2
    assert "needs the Microsoft Visual C++ Redistributable" in capsys.readouterr().err
    with pytest.raises(ImportError, match=r"msvcp140\.dll.*vc_redist\.x64\.exe"):
        exactline.__getattr__("solve")


def test_a_runtime_that_is_there_is_not_blamed(failed_import, monkeypatch, main):
    monkeypatch.setattr(ctypes, "CDLL", lambda name: None)
    with pytest.raises(type(failed_import)) as raised:
        main("solve", "line.csv")
    assert raised.value is failed_import


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
@pytest.mark.parametrize("name", ["José", "工場"])
def test_a_model_is_written_under_any_temporary_folder(tmp_path, monkeypatch, name, suffix):
    expected = highs.format_model(Program(), suffix, Scale(1))
    (tmp_path / name).mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / name))
    assert highs.format_model(Program(), suffix, Scale(1)) == expected != b""


@pytest.mark.parametrize(
    ("name", "short", "expected"),
    [("José", "", b"Jos\xe9"), ("工場", "5DE5~1", b"5DE5~1"), ("工場", "工場", None)],
    ids=["in the code page", "by its short name", "on a disk without short names"],
)
def test_highs_gets_a_path_in_the_legacy_code_page(monkeypatch, name, short, expected):
    class Libraries:
        class kernel32:
            @staticmethod
            def GetShortPathNameW(path, buffer, size):
                buffer.value = short

    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr(ctypes, "windll", Libraries, raising=False)
    monkeypatch.setattr(highs.locale, "getencoding", lambda: "cp1252")
    assert highs._c_path(Path(name)) == expected


def test_a_model_that_highs_fails_to_finish_is_refused(monkeypatch):
    def write_half(_, path):
        Path(path.decode(highs.locale.getencoding())).write_bytes(b"NAME")
        return highspy.HighsStatus.kError

    monkeypatch.setattr(highspy.Highs, "writeModel", write_half)
    with refused("HiGHS cannot write the model in this temporary folder; set .* TMPDIR"):
        highs.format_model(Program(), ".mps", Scale(1))


@pytest.mark.parametrize(
    "use",
    [
        exactline.read,
        exactline.read_plan,
        lambda folder: exactline.Workspace.open(folder),
        lambda folder: exactline.verify(exactline.example("template"), folder),
        lambda folder: exactline.Library(folder).restore(folder),
    ],
    ids=["line", "plan", "workspace", "proof", "backup"],
)
def test_a_folder_as_input_is_called_a_folder(tmp_path, monkeypatch, use):
    open_path = Path.open

    def as_on_windows(path, *arguments, **keywords):
        if path.is_dir():
            raise PermissionError(13, "Permission denied")
        return open_path(path, *arguments, **keywords)

    monkeypatch.setattr(Path, "open", as_on_windows)
    with refused("this is a folder; give a"):
        use(tmp_path)


@pytest.mark.parametrize("encoding", ["cp1252", "cp850", "ascii"])
def test_a_piped_table_stays_aligned_in_a_legacy_code_page(monkeypatch, encoding):
    pipe = io.TextIOWrapper(io.BytesIO(), encoding, "backslashreplace")
    monkeypatch.setattr(sys, "stdout", pipe)
    rows = [["Łukasz", "@"], ["José", "@"], [terminal.Text("縫製"), "@"]]
    terminal.print_table(["Рабочий", "@"], rows)
    pipe.flush()
    printed = pipe.buffer.getvalue().decode(encoding)
    places = [line.index("@") for line in printed.splitlines() if "@" in line]
    assert places == places[:1] * 4
    assert r"\u0141ukasz" in printed
