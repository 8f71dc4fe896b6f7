import csv
import math
import re
import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from bs4 import BeautifulSoup

from azeo import cli
from azeo.course import printing, sheets

SOLVERS = runpy.run_path(str(Path(__file__).with_name("independent.py")))
FUNCTIONS = {"ln": math.log, "exp": math.exp, "sqrt": math.sqrt, "arcsin": lambda s: math.degrees(math.asin(s))}


def read(section):
    """A problem's tables as a student sees them, by the label of each row."""
    rows = {}
    for label, *cells in ([cell.text for cell in row.select("td")] for row in section.select("tr:has(td)")):
        try:
            values = np.array([float(cell.replace("−", "-").replace("?", "nan") or "nan") for cell in cells])
            rows[label] = values if len(values) > 1 else values[0]
        except ValueError:
            rows[label] = cells
    return rows


def solved(name, section):
    return SOLVERS[name.replace("-", "_")](read(section), section.p.text)


def agree(printed, value):
    """To the four digits that a key prints."""
    if isinstance(value, str):
        return printed == value
    numbers = [float(word) for word in printed.strip("()").replace("−", "-").split(",")]
    return np.shape(numbers) == np.shape(np.atleast_1d(value)) and np.allclose(numbers, value, rtol=6e-4, atol=1e-9)


def arithmetic(problem):
    """Each sum in the working that is all numbers, and the result printed after it."""
    for formula in (f for part in problem.parts for line in part.working for f in line.split("$")[1::2]):
        *_, text, result = ["x", *formula.split(" = ")]
        text = text.translate(str.maketrans({"−": "-", "×": "*", "^": "**", "{": "(", "}": ")", "√": "sqrt"}))
        if re.fullmatch(r"([-+*/(). \d]|ln|exp|sqrt|arcsin)+", text) and re.fullmatch(r"−?[\d.]+", result):
            yield eval(text, dict(FUNCTIONS)), float(result.replace("−", "-"))


@pytest.mark.parametrize("name", sheets.PROBLEMS)
def test_fifty_seeds_give_solvable_problems_with_right_keys(name):
    sums = 0
    for seed in range(50):
        (sheet,) = sheets.make_sheets(str(seed), 1, [name])
        problem = sheet.problems[name]
        copy = printing.student_copy("", "", [(1, replace(problem, blank=None))], exam=False)
        expected = solved(name, BeautifulSoup(copy, "html.parser").section)
        for (quantity, given), value in zip(problem.answers.items(), expected, strict=True):
            assert agree(printing.answer(given), value), (seed, quantity, given, value)
        for value, printed in arithmetic(problem):
            assert value == pytest.approx(printed, rel=2e-3), seed
            sums += 1
        assert problem.marks == 10
    assert sums >= 50 or name in ("nodes-and-saddles", "reachability")


@pytest.mark.parametrize("exam", [False, True])
def test_a_students_copy_does_not_depend_on_any_working_or_answer(exam):
    (sheet,) = sheets.make_sheets("1", 1, list(sheets.PROBLEMS), exam)
    whole = [(1, problem) for problem in sheet.problems.values()]
    bare = [
        (1, replace(problem, solved=None, parts=[replace(part, working=[], answers={}) for part in problem.parts]))
        for _, problem in whole
    ]
    assert printing.student_copy("", "", whole, exam) == printing.student_copy("", "", bare, exam)


def test_the_command_writes_sheets_keys_and_a_marking_table(tmp_path, capsys):
    def run(folder, *more):
        return cli.main(["sheets", str(tmp_path / folder), "--seed", "plait point", "--chapters", "3", "9", *more])

    assert run("a", "--students", "3", "--title", "<script>$5 & ü") == 0
    assert "pressure-swing section-profiles reachability wegstein" in capsys.readouterr().out
    rows = list(csv.DictReader((tmp_path / "a/lecturer/answers.csv").read_text("utf-8-sig").splitlines()))
    for number, path in enumerate(sorted((tmp_path / "a/students").iterdir()), 1):
        source = path.read_text("utf-8")
        page, own = BeautifulSoup(source, "html.parser"), [row for row in rows if row["sheet"] == str(number)]
        key = (tmp_path / f"a/lecturer/key-{number:03}.html").read_text("utf-8")
        names = dict.fromkeys(row["problem"] for row in own)
        expected = [
            v for name, section in zip(names, page.select("section"), strict=True) for v in solved(name, section)
        ]
        assert all(agree(row["answer"], value) for row, value in zip(own, expected, strict=True))
        assert all(row["answer"] in key for row in own)
        assert not [row for row in own if re.search(r"\.\d{3}", row["answer"]) and row["answer"] in source]
        assert page.h1.text == "<script>$5 & ü"
        assert not re.search("plait point|<script|<!--|http", source)
        assert own[0]["code"][1:] in source and own[0]["code"][1:] in key
    assert number == 3

    assert run("b", "--students", "4", "--title", "<script>$5 & ü") == run("c", "--exam") == 0
    first, again, exam = ((tmp_path / f"{folder}/students/sheet-001.html").read_text("utf-8") for folder in "abc")
    assert first == again
    assert "100 minutes" in exam
    assert BeautifulSoup(exam, "html.parser").select(".data") != BeautifulSoup(first, "html.parser").select(".data")


def test_no_two_students_of_the_largest_class_share_a_problem():
    names = ["reachability", "wegstein"]
    found = list(sheets.make_sheets("x", sheets.MOST_STUDENTS, names))
    assert len({printing.data(sheet.problems[name]) for sheet in found for name in names}) == 2 * sheets.MOST_STUDENTS


def test_problems_are_spread_over_the_chapters():
    for seed in "abcde":
        chapters = [sheets.PROBLEMS[name][0] for name in sheets.chosen_problems(seed, [6, 2, 4, 2, 8, 1])]
        assert chapters == [1, 2, 4, 6, 8]
    assert len({tuple(sheets.chosen_problems(seed)) for seed in "abcde"}) == 5


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--chapters 11", "no chapter 11"),
        ("--problems underwood", "Choose from margules"),
        ("--problems wegstein wegstein", "each problem once"),
        ("--problems wegstein --chapters 9", "no chapters"),
        ("--chapters 9 --count 3", "have 2 problems"),
        ("--count 0", "cannot have 0"),
        ("--students 0", "1 to 300"),
        ("--seed=", "seed is empty"),
    ],
)
def test_a_bad_request_is_refused_and_writes_nothing(options, cause, tmp_path, capsys):
    assert cli.main(["sheets", str(tmp_path / "new"), "--seed", "1", *options.split()]) == 1
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "new").exists()


def test_a_folder_in_use_is_left_alone(tmp_path, capsys):
    (tmp_path / "marks.txt").write_text("mine")
    for target in (tmp_path, tmp_path / "marks.txt"):
        assert cli.main(["sheets", str(target), "--seed", "1"]) == 1
        assert "not an empty folder" in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
