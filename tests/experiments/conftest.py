import sys
import warnings
from types import SimpleNamespace

import pytest

from experiments.cli import main


@pytest.fixture
def stateshift(monkeypatch, capsys, tmp_path):
    """Runs the command in this process, in the test's own folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(warnings, "showwarning", warnings.showwarning)

    def call(line):
        monkeypatch.setattr(sys, "argv", ["stateshift", *line.split()])
        with pytest.raises(SystemExit) as caught:
            main()
        out, err = capsys.readouterr()
        return SimpleNamespace(status=caught.value.code, out=out, err=err)

    return call
