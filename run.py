"""Run azeo from a clone, in an environment of its own made from the locked versions.

python3 run.py          open JupyterLab on the tour
python3 run.py test     run the tests
python3 run.py lint     run ruff and mypy
python3 run.py book     build the site into _build/html
python3 run.py bench    measure speed and accuracy
python3 run.py students write the notebooks without their solutions
python3 run.py sheets   write problem sheets or an exam, with keys

Further arguments go to the last program that the command runs.
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENV = ROOT / ".venv"
PYTHON = str(ENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))
COMMANDS = {  # The lock file that each needs, and what it runs with python -m.
    "lab": ("lab", ["azeo lab notebooks"]),
    "test": ("dev", ["pytest -n auto --dist loadgroup"]),
    "lint": ("dev", ["ruff check", "ruff format --check", "mypy"]),
    "book": ("dev", ["book.build"]),
    "bench": ("bench", ["benchmarks"]),
    "students": ("lab", ["azeo students"]),
    "sheets": ("lab", ["azeo sheets"]),
}


def python(*arguments: str) -> None:
    """Run the environment's Python, and stop with its exit code if it fails."""
    with subprocess.Popen([PYTHON, *arguments], cwd=ROOT) as process:
        while process.returncode is None:
            try:
                process.wait()
            except KeyboardInterrupt:  # The program gets the same Ctrl-C, and decides when to stop.
                continue
    if process.returncode:
        sys.exit(process.returncode)


def install(lock: str) -> None:
    """Bring the environment up to date, unless it already has these versions for this clone."""
    requirements = ROOT / "requirements" / f"{lock}.txt"
    wanted = hashlib.sha256(
        requirements.read_bytes() + (ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)
    ).hexdigest()
    stamp = ENV / f"{lock}.stamp"
    if os.path.exists(PYTHON) and stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing into {ENV}. This takes a few minutes, once.", flush=True)
    if not (os.path.exists(PYTHON) and any(ENV.glob("*.stamp"))):
        venv.create(ENV, with_pip=True, symlinks=os.name != "nt")
    python("-m", "pip", "install", "--quiet", "--no-deps", "--requirement", str(requirements))
    python("-m", "pip", "install", "--quiet", "--no-deps", "--no-build-isolation", "--editable", ".")
    stamp.write_text(wanted)


def main() -> None:
    arguments = sys.argv[1:]
    command = arguments.pop(0) if arguments and not arguments[0].startswith("--") else "lab"
    if command not in COMMANDS or sys.argv[1:] == ["--help"]:
        print(__doc__)
        sys.exit(0 if sys.argv[1] in ("-h", "--help") else 2)
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"azeo needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    lock, steps = COMMANDS[command]
    install(lock)
    for step in steps:
        python("-m", *step.split(), *(arguments if step == steps[-1] else []))


if __name__ == "__main__":
    main()
