"""Packaging, the command line and the layers."""

import ast
import inspect
import json
import re
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import nbformat
import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import azeo
from azeo import cli
from book import labels

ROOT = Path(__file__).parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
LAYERS = [
    "errors",
    "tables",
    "progress",
    "files",
    "units",
    "numerics",
    "equilibrium",
    "databank",
    "topology",
    "fitting",
    "columns",
    "rigorous",
    "pinches",
    "shortcuts",
    "design",
    "synthesis",
    "plots",
    "widgets",
    "course",
]


def test_the_conda_environment_asks_for_what_the_package_does():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    wanted = {line.split(";")[0] for line in PROJECT["dependencies"]} | {"python" + PROJECT["requires-python"]}
    assert {*conda, *pip["pip"]} == wanted | {"pip", "--editable=."}


@pytest.mark.parametrize(
    ("lock", "extras"), [("lab", []), ("dev", ["book", "test"]), ("bench", ["book", "test", "bench"])]
)
def test_the_locks_satisfy_the_package_and_agree(lock, extras):
    def pins(name):
        return set(re.findall(r"^([\w.-]+)==(\S+)", (ROOT / "requirements" / f"{name}.txt").read_text(), re.MULTILINE))

    for line in PROJECT["dependencies"] + [
        line for extra in extras for line in PROJECT["optional-dependencies"][extra]
    ]:
        wanted = Requirement(line)
        versions = [version for name, version in pins(lock) if name == canonicalize_name(wanted.name)]
        assert versions and all(version in wanted.specifier for version in versions), line
    assert pins(lock) <= pins("bench")


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from ((0, alias.name.split(".")[0]) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.level, (node.module or "").split(".")[0]


def test_run_py_needs_only_the_standard_library_and_explains_itself():
    assert {name for _, name in imports(ROOT / "run.py")} <= sys.stdlib_module_names
    wrong = subprocess.run([sys.executable, ROOT / "run.py", "tset"], capture_output=True, text=True)
    assert wrong.returncode == 2
    assert "run.py test" in wrong.stdout


def test_each_layer_imports_only_from_those_before_it():
    for path in ROOT.glob("azeo/*/*.py"):
        rank = LAYERS.index(path.parent.name)
        for level, name in imports(path):
            assert level != 2 or LAYERS.index(name) < rank, path
            assert name not in ("matplotlib", "mpltern", "ipywidgets") or rank >= LAYERS.index("plots"), path
            assert name not in ("thermo", "chemicals") or path.parent.name == "databank", path


def test_azeo_lab_never_touches_a_readers_edits(tmp_path, capsys):
    folder = tmp_path / "my work"
    assert cli.main(["lab", str(folder), "--copy-only"]) == 0
    first, second, *_ = sorted(folder.iterdir())
    first.write_text("my answers")
    second.unlink()
    assert cli.main(["lab", str(folder), "--copy-only"]) == 0
    assert first.read_text() == "my answers"
    assert json.loads(second.read_bytes())["cells"]
    assert f"Kept your {first}" in capsys.readouterr().out
    assert cli.main(["lab", str(first), "--copy-only"]) == 1
    assert "cannot copy" in capsys.readouterr().err


def test_student_copies_have_no_solutions_and_replace_nothing(tmp_path):
    (tmp_path / "01_phase_equilibrium.ipynb").write_text("mine")
    assert cli.main(["students", str(tmp_path)]) == 0
    assert (tmp_path / "01_phase_equilibrium.ipynb").read_text() == "mine"
    for path in sorted(tmp_path.glob("[01]*"))[2:]:
        nbformat.validate(nbformat.read(path, 4))
        text = path.read_text()
        cells = json.loads(text)["cells"]
        assert text.count("### Exercise") >= 4
        assert all("answer" in cell["metadata"]["tags"] for cell in cells if "<details>" in "".join(cell["source"]))
        assert "Show the solution" not in text
        assert "assert azeo.check" not in text


def test_self_checks_hint_without_telling():
    answers = tomllib.loads("\n".join(path.read_text("utf-8") for path in ROOT.glob("azeo/answers/*.toml")))
    asked = "".join(map(labels.prose, cli.notebooks()))
    checks = "".join(path.read_text("utf-8") for path in [*cli.notebooks(), *ROOT.glob("tests/book/numbers/*.py")])
    for key, entry in answers.items():
        assert f'azeo.check("{key}",' in asked
        assert re.search(rf'assert azeo\.check\([^.]*"{key}\\?",', checks), key
        wrong = azeo.check(key, entry["answer"] + 0.5 * abs(entry["answer"]) + 3 * entry["within"])
        assert (bool(wrong), wrong.verdict, wrong.hint) == (False, "Not yet: too high.", entry["hint"])
        assert f"{entry['answer']:g}" not in repr(wrong)
    assert "unit" in azeo.check("1.1", answers["1.1"]["answer"] + 273.15).verdict
    with pytest.raises(azeo.InvalidInput, match="no self-check"):
        azeo.check("0.1", 1)


def test_the_manual_names_the_whole_interface_and_the_citation_its_version():
    manual = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("book/*.md"))
    assert [name for name in azeo.__all__ if not re.search(rf"[`.]{name}\b", manual)] == []
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == azeo.__version__


def test_a_wheel_carries_the_notebooks_and_the_mixtures(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(site := tmp_path / "site")
    code = "import azeo, azeo.cli; azeo.example_mixture('water', 'ethanol'); print(azeo.__file__)"
    code += "; azeo.cli.main(['lab', '../work', '--copy-only'])"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=site, text=True).startswith(str(site))
    assert sorted(path.name for path in (tmp_path / "work").iterdir()) == [path.name for path in cli.notebooks()]
    assert (site / "azeo" / "widgets" / "static.js").exists()
    assert (site / "azeo" / "answers" / "chapter_01.toml").exists()


def test_the_examples_in_the_manual_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ran = 0
    for path in [ROOT / "README.md", *set(ROOT.glob("book/*.md")) - {ROOT / "book/projects.md"}]:  # That has its own.
        namespace = {}
        for block in re.findall(r"```python\n(.*?)```", path.read_text(encoding="utf-8"), re.DOTALL):
            exec(block, namespace)
            ran += 1
    pytest.importorskip("matplotlib.pyplot").close("all")
    assert ran > 5


EXPORTS = {name: getattr(space, name) for space in (azeo, azeo.plots, azeo.widgets) for name in space.__all__}


@pytest.mark.parametrize(
    "name", [name for name, item in EXPORTS.items() if callable(item) and "errors" not in item.__module__]
)
def test_a_docstring_lists_every_parameter_and_the_result(name):
    text = inspect.getdoc(item := EXPORTS[name])
    section = re.search(r"^Parameters\n-+\n(.*?)(\n\n|\Z)", text, re.MULTILINE | re.DOTALL)
    listed = [
        word
        for line in (section[1] if section else "").splitlines()
        if line[0] != " "
        for word in re.findall(r"\w+", line)
    ]
    assert sorted(listed) == sorted(inspect.signature(item).parameters)
    assert inspect.isclass(item) or "Returns\n-------" in text


def test_the_reference_has_a_page_for_each_task():
    pages = [path.read_text(encoding="utf-8") for path in ROOT.glob("book/api/*.md")]
    assert sorted(re.search(r"azeo-api:: (.*)", page)[1] for page in pages) == sorted(azeo._BY_TASK)
    assert len(set(azeo.__all__)) == len(azeo.__all__)
