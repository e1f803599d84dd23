"""Running a notebook through papermill, and keeping only what a second run would repeat."""

import ast
import sys
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from nbclient.exceptions import DeadKernelError
from papermill.iorw import load_notebook_node
from papermill.parameterize import parameterize_notebook

from dcc_lab.driver.surroundings import kernel_environment
from dcc_lab.engine.places import SHIPPED

__all__ = ["check_parameters", "every", "execute", "find", "parameters_of"]

WIDGET = "application/vnd.jupyter.widget-view+json"
# Frozen objects are not searched for garbage as the kernel exits, which would take half a second.
KERNEL = "import atexit, gc, ipykernel.kernelapp as k; atexit.register(gc.freeze); k.launch_new_instance()"
START_SECONDS = 300  # a first import on a slow disk, with every core busy


def every() -> dict[str, Path]:
    """The notebooks, by number."""
    return {path.name[:2]: path for path in sorted((SHIPPED / "notebooks").glob("[0-9][0-9]_*.ipynb"))[::-1]}


def find(number: str) -> Path:
    if number not in (paths := every()):
        raise ValueError(f"{SHIPPED / 'notebooks'} has no notebook {number}")
    return paths[number]


def _read(path: Path) -> Any:
    """Papermill is given the notebook itself, since it would take braces in a path for a template."""
    try:
        return nbformat.reads(Path(path).read_text(encoding="utf-8"), as_version=4)
    except ValueError as error:
        raise ValueError(f"{path} is not a notebook: {error}") from None


def parameters_of(path: Path) -> list[str]:
    """The names that the notebook's cell of parameters sets."""
    cells = [cell.source for cell in _read(path).cells if "parameters" in cell.metadata.get("tags", [])]
    try:
        nodes = ast.walk(ast.parse("\n".join(cells[:1])))
    except SyntaxError as error:
        raise ValueError(f"{path.name} has a fault in its parameters: {error}") from None
    return [node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)]


def check_parameters(path: Path, parameters: Mapping[str, Any]) -> None:
    """Refuse a name that the notebook lacks, where papermill would only warn."""
    known = parameters_of(path)
    for name in parameters:
        if name not in known:
            raise ValueError(f"{path.name} has no parameter {name!r}: it takes {', '.join(known)}")


def _kernel(profile: Path, cwd: Path | None) -> type[AsyncKernelManager]:
    """This very Python in a clean environment, whatever kernels and profiles Jupyter knows."""
    argv = [sys.executable, "-P", "-c", KERNEL, "-f", "{connection_file}"]
    argv += ["--IPKernelApp.log_level=CRITICAL", "--IPKernelApp.ignore_cwd=True"]
    local = {"kernel_provisioner": {"provisioner_name": "local-provisioner"}}

    class Kernel(AsyncKernelManager):
        kernel_spec = KernelSpec(argv=argv, language="python", metadata=local)

        async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
            await super().start_kernel(**options | {"env": kernel_environment(profile), "cwd": cwd})

    return Kernel


def code_cells(path: Path) -> int:
    """What `execute` will report to its `progress`, in all."""
    return sum(cell.cell_type == "code" and bool(cell.source.strip()) for cell in _read(path).cells)


def execute(
    path: Path,
    parameters: Mapping[str, Any],
    cwd: Path | None = None,
    progress: Callable[[float], object] = float,
) -> str:
    """The executed notebook's text, without timings, progress bars, widgets or the injected parameters."""
    check_parameters(path, parameters)
    notebook = _read(path)
    notebook.metadata = metadata = nbformat.from_dict(
        {
            "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
            "language_info": {"name": "python"},
        }
    )
    # Injected beforehand, since papermill's own check misreads a parameter whose comment holds an =.
    notebook = parameterize_notebook(load_notebook_node(notebook), dict(parameters))
    try:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
            notebook = papermill.execute_notebook(
                notebook,
                None,
                request_save_on_cell_execute=False,
                progress_bar=False,
                start_timeout=START_SECONDS,
                kernel_manager_class=_kernel(Path(profile), cwd),
                on_cell_executed=lambda cell, **_: progress(not _injected(cell)),
            )
    except papermill.PapermillExecutionError as error:
        line = error.source.strip().partition("\n")[0]
        raise ValueError(f"{path.name} failed in the cell `{line}`: {error.ename}: {error.evalue}") from None
    except DeadKernelError:
        raise ValueError(f"the kernel died while it ran {path.name}") from None
    notebook.metadata = metadata
    notebook.cells = [cell for cell in notebook.cells if not _injected(cell)]
    count = 0
    for cell in notebook.cells:
        cell.metadata = {name: cell.metadata[name] for name in ("jupyter", "tags") if cell.metadata.get(name)}
        if cell.cell_type == "code":
            cell.execution_count = count = count + 1
            cell.outputs = _tidy(cell.outputs, count)
    return nbformat.writes(nbformat.from_dict(notebook)) + "\n"


def _injected(cell: Any) -> bool:
    return "injected-parameters" in cell.metadata.get("tags", [])


def _tidy(outputs: list[Any], count: int) -> list[Any]:
    kept: list[Any] = []
    for output in outputs:
        if "execution_count" in output:
            output.execution_count = count
        if output.get("name") == "stdout" and kept and kept[-1].get("name") == "stdout":
            kept[-1].text += output.text  # where a stream is cut depends on timing
        elif output.get("name") != "stderr" and WIDGET not in output.get("data", {}):
            kept.append(output)
    return kept
