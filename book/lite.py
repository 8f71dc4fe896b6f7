"""The workbook as JupyterLite: the same notebooks, run by Python in the reader's browser."""

import json
import shutil
import subprocess
import sys
import tempfile
import zipfile
from importlib.metadata import distribution
from pathlib import Path

import nbformat

from azeo.cli import notebooks

ROOT = Path(__file__).parent.parent
OFFICIAL = "https://cdn.jsdelivr.net/pyodide/v0.27.7/full/pyodide.js"
AT_START = ("comm", "ipywidgets", "mpltern", "tomli_w")
ON_DEMAND = ("thermo", "chemicals", "fluids", "openpyxl", "et_xmlfile", "tqdm")
ON_DEMAND += ("pint", "flexcache", "flexparser", "platformdirs", "typing_extensions")
NOTE = """**This notebook runs in your browser.** Choose **Run ▸ Run All Cells**. The first cell takes up to a minute, \
and calculations take about three times as long as in JupyterLab. Your edits stay in this browser; download the \
notebook to keep them.

The book's mixtures open at once. The first other name that you type fetches the databank, some 40 MB. If that fails, \
`azeo.example_mixtures()` lists what is here."""
SETUP = """import piplite

await piplite.install(["numpy", "scipy", "matplotlib"])
await piplite.install({wheels}, deps=False)
import azeo.browser

azeo.browser.prepare({later})"""


def _repacked(name: str, folder: Path) -> str:
    """A wheel of an installed pure-Python package, so that the site has the locked version and the build no network."""
    package = distribution(name)
    wheel = folder / f"{name}-{package.version}-py3-none-any.whl"
    with zipfile.ZipFile(wheel, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in package.files or ():
            if file.parts[0] != ".." and file.suffix != ".pyc":
                archive.write(str(file.locate()), str(file))
    return wheel.name


def build(target: Path, pyodide: Path | None) -> None:
    """Pyodide is copied from the folder given. Without one, readers fetch it from its official distribution."""
    if pyodide and not (pyodide / "pyodide-lock.json").exists():
        sys.exit(f"{pyodide} is not a Pyodide distribution: it has no pyodide-lock.json.")
    with tempfile.TemporaryDirectory() as scratch:
        source, output = Path(scratch, "source"), Path(scratch, "output")
        (wheels := source / "pypi").mkdir(parents=True)
        (source / "files").mkdir()
        subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", wheels], cwd=ROOT, check=True)
        for name in AT_START:
            _repacked(name, wheels)
        later = {name: _repacked(name, wheels) for name in ON_DEMAND}
        setup = SETUP.format(wheels=json.dumps([*AT_START, "azeo"]), later=json.dumps(later))
        for path in notebooks():
            notebook = nbformat.read(path, 4)
            ready = nbformat.v4.new_code_cell(setup, metadata={"jupyter": {"source_hidden": True}})
            notebook.cells[:0] = [nbformat.v4.new_markdown_cell(NOTE), ready]
            notebook.metadata["kernelspec"] = {"name": "python", "display_name": "Python (Pyodide)"}
            nbformat.write(notebook, source / "files" / path.name)
        kernel = {"disablePyPIFallback": True, "pyodideUrl": "./static/pyodide/pyodide.js" if pyodide else OFFICIAL}
        settings = {
            "appName": "azeo",
            "exposeAppInBrowser": True,
            "litePluginSettings": {"@jupyterlite/pyodide-kernel-extension:kernel": kernel},
        }
        (source / "jupyter-lite.json").write_text(
            json.dumps({"jupyter-lite-schema-version": 0, "jupyter-config-data": settings})
        )
        command = [sys.executable, "-m", "jupyterlite_core", "build", "--apps=lab", "--no-sourcemaps"]
        built = subprocess.run([*command, f"--output-dir={output}"], cwd=source, capture_output=True, text=True)
        if built.returncode:
            sys.exit(built.stdout[-3000:] + built.stderr[-3000:])
        if pyodide:
            shutil.copytree(pyodide, output / "static" / "pyodide")
        shutil.rmtree(target, ignore_errors=True)
        shutil.move(output, target)
