"""The Makefile, with a Python that only records how it was called."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from dcc_lab.engine.places import ROOT

pytestmark = pytest.mark.skipif(sys.platform == "win32" or not shutil.which("make"), reason="it needs make")

PYTHON = """#!/usr/bin/env -S python3 -IS
import json, os, shutil, sys
print("called", json.dumps(sys.argv[1:] + [os.environ.get("PYTHONPATH")]))
if sys.argv[1:3] == ["-m", "venv"]:
    os.makedirs(".venv/bin", exist_ok=True)
    shutil.copy(__file__, ".venv/bin/python")
    open(".venv/pyvenv.cfg", "w").write("command = python -m venv " + os.path.abspath(".venv"))
"""


def make(folder, *words):
    """The arguments of each call, and last its PYTHONPATH."""
    settings = {"PATH": f"{os.path.dirname(sys.executable)}:{os.environ['PATH']}", "PYTHONPATH": "/other"}
    settings |= {"PYTHON": "./python", "SEED": "9", "PARTS": "all"}
    said = subprocess.check_output(["make", *words], cwd=folder, env=settings, text=True)
    return [json.loads(line[7:]) for line in said.splitlines() if line.startswith("called ")]


@pytest.fixture
def checkout(tmp_path):
    folder = tmp_path / "paper {v2}"
    (folder / "figures").mkdir(parents=True)
    for name in "Makefile", "requirements.txt", "pyproject.toml":
        shutil.copy(ROOT / name, folder)
    (folder / "python").write_text(PYTHON)
    (folder / "python").chmod(0o755)
    make(folder, "setup")
    return folder


def test_any_target_goes_to_the_driver_with_what_was_typed_and_nothing_else(checkout):
    assert make(checkout) == [["-m", "dcc_lab.driver", "figures", None]]
    typed = ["OUTPUT_DIR=Jo's  $HOME `pwd`", "READING=a=b,c=d"]
    ((*start, first, second, _),) = make(checkout, "dice", *typed, "SHELL=/bin/sh")
    assert start == ["-m", "dcc_lab.driver", "dice"] and sorted([first, second]) == typed
    assert make(checkout, "bench") == [["-m", "benchmarks.speed", None]]
    assert "--allow-root" in make(checkout, "lab")[0]


def test_a_copied_checkout_makes_its_own_environment_once(checkout, tmp_path):
    (checkout / ".venv/bin/old").touch()
    copy = shutil.copytree(checkout, tmp_path / "copy")
    assert ["-m", "venv", ".venv", None] in make(copy, "setup") and not (copy / ".venv/bin/old").exists()
    assert make(copy, "setup") == make(checkout, "setup") == []


def test_a_target_installs_only_what_it_needs_and_only_once(checkout):
    def installed(*words):
        return [call[-2] for call in make(checkout, *words) if call[:2] == ["-m", "pip"]]

    assert installed("verify", "test", "lint", "lab", "SCHEDULER=somewhere") == []  # after make setup
    shutil.rmtree(checkout / ".venv")
    assert installed() == [".[figures]"] and installed("verify", "bench") == []
    assert installed("audit", "SCHEDULER=somewhere") == [".[dask]"]
    assert installed("lab", "test", "lint") == [".[paper]", ".[test]", ".[dev]"]
