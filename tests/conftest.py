import gc
import shutil

import pytest

from symepi.cli.main import main

gc.set_threshold(100_000)  # the shared analyses make each full collection slow


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run a command in an empty folder, and give its status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def command(*arguments):
        status = main(list(arguments))
        return status, *capsys.readouterr()

    return command


@pytest.fixture
def pdflatex():
    return shutil.which("pdflatex") or pytest.skip("pdflatex is not installed")
