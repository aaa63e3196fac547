import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]


@pytest.fixture
def examples():
    return ROOT / "docs" / "examples"


@pytest.fixture
def on_path(monkeypatch):
    """Lets other programs find the installed command."""
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)


@pytest.fixture
def command():
    """Runs the installed command, and returns what it prints, as JSON if asked."""

    def run(*arguments):
        program = Path(sys.executable).with_name("varineq")
        done = subprocess.run([program, *arguments], capture_output=True, check=True)
        return (
            json.loads(done.stdout) if "--json" in arguments else done.stdout.decode()
        )

    return run


@pytest.fixture
def script():
    """Runs code in a new interpreter, which must end well within a minute."""

    def run(code):
        arguments = [sys.executable, "-c", "import numpy as np, varineq\n" + code]
        done = subprocess.run(
            arguments, capture_output=True, text=True, timeout=60, check=False
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    return run
