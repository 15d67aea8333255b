"""Command lines that lack something."""

import pytest
from typer.core import TyperCommand
from typer.testing import CliRunner

from exactline.cli.app import make_app


@pytest.mark.parametrize("is_lenient", [False, True], ids=["this typer", "as typer 0.16"])
@pytest.mark.parametrize(
    ("words", "missing"),
    [(["solve"], "Missing argument"), (["library", "backup"], "Missing option")],
)
def test_a_missing_parameter_is_a_usage_error(monkeypatch, words, missing, is_lenient):
    """Under a later click, typer 0.16 raises nothing and leaves the value as None."""
    if is_lenient:
        monkeypatch.setattr(TyperCommand, "parse_args", lambda *_: [])
    done = CliRunner().invoke(make_app(words[0]), words, catch_exceptions=False)
    assert done.exit_code == 2
    assert missing in done.output
