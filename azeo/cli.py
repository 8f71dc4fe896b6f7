"""The ``azeo`` command."""

import argparse
import json
import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from . import __version__
from .errors import AzeoError

FIRST_NOTEBOOK = "00_tour.ipynb"


def notebooks() -> list[Path]:
    """The workbook: inside the package when it was installed from a wheel, and beside it in a clone."""
    package = Path(__file__).parent
    return sorted((package / "notebooks").glob("*.ipynb")) or sorted((package.parent / "notebooks").glob("*.ipynb"))


def without_solutions(content: bytes) -> bytes:
    """A notebook with an empty cell in the place of each worked solution."""
    notebook, cells = json.loads(content), []
    for cell in notebook["cells"]:
        if "solution" not in cell["metadata"].get("tags", ()):
            cells.append(cell)
        elif cell["cell_type"] == "code":
            cells.append(cell | {"metadata": {}, "source": []})
    return json.dumps(notebook | {"cells": cells}, indent=1).encode()


def copy_notebooks(folder: Path, solutions: bool = True) -> list[str]:
    """Copy the notebooks that ``folder`` lacks, and say what happened. A file that is there already is never
    touched.
    """
    folder.mkdir(parents=True, exist_ok=True)
    report = []
    for source in notebooks():
        target, content = folder / source.name, source.read_bytes()
        content = content if solutions else without_solutions(content)
        try:
            with target.open("xb") as file:
                file.write(content)
            report.append(f"Copied {target}")
        except FileExistsError:
            if not target.is_file() or target.read_bytes() != content:
                report.append(f"Kept your {target}. For a fresh copy, rename it and run this again.")
    return report


def open_lab(folder: Path, options: Sequence[str]) -> int:
    command = [sys.executable, "-m", "jupyterlab", f"--LabApp.default_url=/lab/tree/{FIRST_NOTEBOOK}", *options]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        command.append("--allow-root")
    with subprocess.Popen(command, cwd=folder) as lab:
        while True:
            try:
                return lab.wait()
            except KeyboardInterrupt:  # JupyterLab gets the same Ctrl-C, and asks before it shuts down.
                continue


def make_sheets(chosen: argparse.Namespace) -> int:
    from .course import sheets  # It draws figures, so it is slow to import.

    folder = chosen.folder.expanduser()
    try:
        names = sheets.chosen_problems(chosen.seed, chosen.chapters, chosen.problems, chosen.count)
        sheets.write_sheets(folder, chosen.seed, chosen.students, names, chosen.exam, chosen.title)
    except (AzeoError, OSError) as error:
        print(f"azeo: {error}", file=sys.stderr)
        return 1
    print(f"Problems: {' '.join(names)}\nHand out {folder / 'students'}. Keep {folder / 'lecturer'} and the seed.")
    return 0


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="azeo", description="A workbook on the design of azeotropic distillation.")
    parser.add_argument("--version", action="version", version=f"azeo {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    students = commands.add_parser("students", help="write copies of the notebooks without their solutions")
    students.add_argument("folder", nargs="?", type=Path, default=Path("azeo-students"), help="default: %(default)s")
    students.set_defaults(copy_only=True)
    lab = commands.add_parser(
        "lab",
        help="copy the notebooks to a folder and open them in JupyterLab",
        epilog="Other options go to JupyterLab. Write their values with '=', as in --port=8890.",
    )
    lab.add_argument("folder", nargs="?", type=Path, default=Path("azeo-workbook"), help="default: %(default)s")
    lab.add_argument("--copy-only", action="store_true", help="do not start JupyterLab")
    sheets = commands.add_parser("sheets", help="write problem sheets or an exam, with a worked key for each student")
    sheets.add_argument("folder", type=Path, help="a new or empty folder")
    sheets.add_argument("--seed", required=True, help="a secret phrase; the same one gives the same sheets")
    sheets.add_argument("--students", type=int, default=1, metavar="N", help="the number of sheets")
    sheets.add_argument("--chapters", type=int, nargs="+", default=[], metavar="N", help="default: any")
    sheets.add_argument(
        "--count", type=int, metavar="N", help="problems on a sheet; default: 4, or one for each chapter"
    )
    sheets.add_argument("--problems", nargs="+", default=[], metavar="NAME", help="these problems, in this order")
    sheets.add_argument("--exam", action="store_true", help="add a time, the formulas and room to answer")
    sheets.add_argument("--title", default="", help="the heading of every sheet")
    chosen, options = parser.parse_known_args(arguments)
    if chosen.command == "sheets":
        return make_sheets(parser.parse_args(arguments))
    folder = chosen.folder.expanduser()
    try:
        for line in copy_notebooks(folder, chosen.command == "lab"):
            print(line, flush=True)
    except OSError as error:
        print(f"azeo: cannot copy the notebooks to {folder}: {error.strerror}.", file=sys.stderr)
        return 1
    return 0 if chosen.copy_only else open_lab(folder, options)
