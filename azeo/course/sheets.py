"""A class's sheets from a seed, and the files that hold them."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from ..errors import InvalidInput, TooLarge
from ..files import csv_text
from ..progress import progress
from ..tables import listing
from . import equilibrium, maps, pinches, printing, recycles, volatilities
from .problem import Draw, Problem, Setter

_BY_CHAPTER: dict[int, list[Setter]] = {
    1: [equilibrium.margules, equilibrium.steam_distillation],
    2: [maps.batch_still, maps.nodes_and_saddles],
    3: [maps.pressure_swing, maps.section_profiles],
    4: [volatilities.two_sequences, volatilities.stage_count],
    5: [volatilities.pseudo_components, volatilities.total_reflux],
    6: [pinches.pinch_stability, pinches.pinch_duty],
    7: [pinches.mesh_stage, pinches.zero_volume],
    8: [pinches.decanter, pinches.feed_angle],
    9: [recycles.reachability, recycles.wegstein],
    10: [equilibrium.least_squares, equilibrium.area_test],
}
PROBLEMS = {
    setter.__name__.replace("_", "-"): (chapter, setter) for chapter, both in _BY_CHAPTER.items() for setter in both
}
USUAL_COUNT = 4
MOST_STUDENTS = 300
"""The problem with the fewest variants has more than this."""
MOST_ATTEMPTS = 1000


@dataclass(frozen=True)
class Sheet:
    """One student's problems, by name. The ``code`` matches a sheet to its key, and does not reveal the seed."""

    number: int
    code: str
    problems: dict[str, Problem]


def chosen_problems(
    seed: str, chapters: Sequence[int] = (), names: Sequence[str] = (), size: int | None = None
) -> list[str]:
    """The problems that the whole class gets: those named, or ``size`` of them spread evenly over the chapters."""
    if unknown := [name for name in names if name not in PROBLEMS]:
        raise InvalidInput(f"there is no problem {listing(map(repr, unknown), 'or')}. Choose from {listing(PROBLEMS)}.")
    if names:
        if chapters or size is not None or len(set(names)) < len(names):
            raise InvalidInput("name each problem once, and then give no chapters and no count.")
        return list(names)
    if unknown := [str(chapter) for chapter in chapters if chapter not in _BY_CHAPTER]:
        raise InvalidInput(f"there is no chapter {listing(unknown, 'or')}. They run from 1 to {len(_BY_CHAPTER)}.")
    draw = Draw(f"{seed}\nchoice")
    piles = [
        draw.shuffled([name for name, (chapter, _) in PROBLEMS.items() if chapter == wanted])
        for wanted in draw.shuffled(sorted(set(chapters or _BY_CHAPTER)))
    ]
    dealt = [name for round_ in zip(*piles, strict=True) for name in round_]
    if size is not None and not 1 <= size <= len(dealt):
        raise InvalidInput(f"these chapters have {len(dealt)} problems, so a sheet cannot have {size}.")
    return sorted(dealt[: size or max(USUAL_COUNT, len(set(chapters)))], key=list(PROBLEMS).index)


def _fresh(name: str, seed: str, seen: set[str]) -> Problem:
    """A problem whose data are not among those ``seen``, to which they are added."""
    for attempt in range(MOST_ATTEMPTS):
        problem = PROBLEMS[name][1](Draw(f"{seed} {name} {attempt}"))
        if problem and (data := printing.data(problem)) not in seen:
            seen.add(data)
            return problem
    raise TooLarge(f"the problem {name} has too few variants for this class. Give each half its own seed.")


def make_sheets(seed: str, students: int, names: Sequence[str], exam: bool = False) -> Iterator[Sheet]:
    """No two students get the same data for a problem. More students leave the earlier sheets as they were."""
    if not 1 <= students <= MOST_STUDENTS:
        raise InvalidInput(f"a class has 1 to {MOST_STUDENTS} students, not {students}. Give a larger one two seeds.")
    seen: set[str] = set()
    for number in range(1, students + 1):
        problems = {name: _fresh(name, f"{seed}\n{exam} {number}", seen) for name in names}
        code = hashlib.sha256("".join(map(printing.data, problems.values())).encode()).hexdigest()[:6]
        yield Sheet(number, code, problems)


def write_sheets(
    folder: Path, seed: str, students: int, names: Sequence[str], exam: bool = False, title: str = ""
) -> None:
    """Write ``students/`` and ``lecturer/`` into a folder that is new or empty."""
    if not seed.strip():
        raise InvalidInput("the seed is empty. Give a phrase that the students cannot guess.")
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InvalidInput(f"{folder} exists and is not an empty folder. Choose another name; nothing was written.")
    title = title or ("Azeotropic distillation: " + ("examination" if exam else "problem sheet"))
    files, everyone, rows = {}, [], [["sheet", "code", "problem", "part", "marks", "quantity", "answer"]]
    with progress("sheets", students, "sheet") as tick:
        for sheet in make_sheets(seed, students, names, exam):
            label, stem = f"Sheet {sheet.number}, code {sheet.code}", f"{sheet.number:03}.html"
            problems = [(PROBLEMS[name][0], problem) for name, problem in sheet.problems.items()]
            everyone.append(printing.student_copy(title, label, problems, exam))
            files[f"students/sheet-{stem}"] = printing.page(title, everyone[-1])
            files[f"lecturer/key-{stem}"] = printing.page(
                title, printing.key(title, f"{label}, seed “{seed}”", problems)
            )
            rows += [
                [str(sheet.number), f"#{sheet.code}", name, letter, str(part.marks), quantity, printing.answer(value)]
                for name, problem in sheet.problems.items()
                for letter, part in zip("abcd", problem.parts, strict=False)
                for quantity, value in part.answers.items()
            ]
            tick()
    files["lecturer/all-sheets.html"] = printing.page(title, "".join(everyone))
    files["lecturer/answers.csv"] = "\N{ZERO WIDTH NO-BREAK SPACE}" + csv_text(rows)
    for name, text in files.items():
        (path := folder / name).parent.mkdir(parents=True, exist_ok=True)
        with path.open("x", encoding="utf-8", newline="") as file:
            file.write(text)
