"""The project's own files agree with each other, and the docs' examples run."""

import ast
import re
import sys
import tomllib
from importlib.metadata import version
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import dcc_core

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def required(*extras):
    """What installing these extras asks for, with the extras that they include."""
    for text in (text for extra in extras for text in PROJECT["optional-dependencies"][extra]):
        found = Requirement(text)
        yield from required(*found.extras) if found.name == PROJECT["name"] else [text]


def test_the_conda_environment_has_what_the_notebooks_verify_and_the_tests_need():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    wanted = {*PROJECT["dependencies"], *required("paper", "test")}
    wanted = [text for text in wanted if not Requirement(text).marker]  # conda has its own builds
    assert sorted(conda + pip["pip"]) == sorted(
        [*wanted, "python" + PROJECT["requires-python"], "pip", "-e ."]
    )


@pytest.mark.parametrize(
    ("system", "machine"),
    [("linux", "x86_64"), ("darwin", "x86_64"), ("darwin", "arm64"), ("win32", "AMD64")],
)
def test_every_dependency_is_pinned_within_its_range(system, machine):
    def applying(lines):
        platform = {"sys_platform": system, "platform_machine": machine}
        found = [Requirement(line) for line in lines if not line.startswith("#")]
        return [
            (canonicalize_name(r.name), r.specifier)
            for r in found
            if not r.marker or r.marker.evaluate(platform)
        ]

    pins, docs_pins = (
        dict(applying((folder / "requirements.txt").read_text().splitlines()))
        for folder in (ROOT, ROOT / "docs")
    )
    assert not {"sphinx", "typst", "pypandoc-binary"} & pins.keys(), "make figures would install these"
    assert [name for name in docs_pins if pins.setdefault(name, docs_pins[name]) != docs_pins[name]] == []
    extras = list(required(*PROJECT["optional-dependencies"]))
    for name, allowed in applying(PROJECT["dependencies"] + extras):
        assert str(pins[name]).removeprefix("==") in allowed, name


def test_the_figures_extra_has_each_library_that_a_study_imports_and_no_tool():
    declared = {Requirement(text).name for text in [*PROJECT["dependencies"], *required("figures")]}
    assert not declared & {"jupyterlab", "distributed", "playwright", "ortools", "mypy", "pytest"}
    imported = {
        name
        for path in (ROOT / "dcc_lab").rglob("[!.]*.py")
        for name in re.findall(
            r"(?m)^ *(?:from (?=[\w.]+ import )|import (?=[\w.]+( as \w+)?$))(\w+)", path.read_text("utf-8")
        )
    }
    own = {
        "dcc_core",
        "dcc_lab",
        "distributed",
        *sys.stdlib_module_names,
    }  # a scheduler asks for its own extra
    names = {{"dateutil": "python-dateutil"}.get(name, name) for _, name in imported if name not in own}
    assert set(map(canonicalize_name, names)) <= set(map(canonicalize_name, declared))


def test_nothing_that_windows_lacks_is_used_on_import():
    def on_import(node):
        yield node
        inner = node.decorator_list if isinstance(node, ast.FunctionDef) else ast.iter_child_nodes(node)
        for child in [] if isinstance(node, ast.If | ast.Try) else inner:
            yield from on_import(child)

    posix = {"resource", "fcntl", "pwd", "pty", "termios", "SIGKILL", "SIGHUP", "killpg", "geteuid", "getuid"}
    paths = [
        path for folder in ("dcc_lab", "benchmarks", "tests") for path in (ROOT / folder).rglob("[!.]*.py")
    ]
    found = [
        (path.name, name)
        for path in paths
        for node in on_import(ast.parse(path.read_text(encoding="utf-8")))
        for field in (("name",) if isinstance(node, ast.alias) else ("module", "attr"))
        if (name := getattr(node, field, None)) in posix
    ]
    assert found == []


def test_the_citation_has_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == version(PROJECT["name"])


def test_the_method_page_names_real_functions():
    table = (ROOT / "docs" / "method.md").read_text(encoding="utf-8").split("\n## ")[1]
    names = [name for row in table.splitlines()[3:] for name in re.findall(r"`(\w+)", row.split("|")[-2])]
    assert len(names) > 20 and [name for name in names if not hasattr(dcc_core, name)] == []


def test_the_readmes_example_prints_what_it_shows(capsys):
    (example,) = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.DOTALL)
    exec(example, {})
    assert f"```text\n{capsys.readouterr().out}```" in (ROOT / "README.md").read_text("utf-8")


def test_the_readmes_route_names_the_lines_of_the_method():
    text, lines = (
        (ROOT / "README.md").read_text("utf-8"),
        (ROOT / "dcc_core.py").read_text("utf-8").splitlines(),
    )
    first, last, end = map(
        int, re.search(r"lines (\d+) to (\d+) of.*?up to line (\d+)", text, re.DOTALL).groups()
    )
    assert lines[first - 1].startswith("def ecr(") and lines[last + 2].startswith("def _classify(")
    assert lines[end + 3] == "# 2. The baselines"
