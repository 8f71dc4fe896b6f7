"""Sheets and keys as HTML for paper: each is one file, with no script and nothing to fetch."""

import base64
import io
import re
from collections.abc import Callable, Sequence
from html import escape
from pathlib import Path
from typing import Any

import numpy as np

from ..tables import Table
from ..widgets.painter import own_figures
from .problem import Problem, digits, vector

MINUTES_PER_MARK = 2.5
MM_PER_MARK = 12
"""The room for an exam's answer. With it the longest problem fits one page of A4 or Letter."""


def page(title: str, body: str) -> str:
    style = Path(__file__).with_name("print.css").read_text(encoding="utf-8")
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta name="viewport" content="width=device-width, initial-scale=1"><title>{escape(title)}</title>\n'
        f"<style>\n{style}</style></head>\n<body>\n{body}</body></html>\n"
    )


def _formula(text: str) -> str:
    def part(match: re.Match[str]) -> str:
        if match["shift"]:
            tag = "sub" if match["shift"] == "_" else "sup"
            return f"<{tag}>{_formula(match['group'] or match['one'])}</{tag}>"
        return f"<i>{match['letter']}</i>" if match["letter"] else escape(match[0])

    pattern = r"(?P<shift>[_^])(?:\{(?P<group>.*?)\}|(?P<one>.))|[A-Za-z]{2,}|(?P<letter>[A-Za-zα-ωỹ]\u0303?)|."
    return re.sub(pattern, part, text)


def typeset(text: str) -> str:
    """Text with its formulas, as HTML.

    >>> typeset("If $ln K_i < 0$")
    'If <span>ln <i>K</i><sub><i>i</i></sub> &lt; 0</span>'
    """
    return "".join(
        f"<span>{_formula(piece)}</span>" if k % 2 else escape(piece) for k, piece in enumerate(text.split("$"))
    )


def answer(value: Any) -> str:
    return value if isinstance(value, str) else vector(value) if np.ndim(value) else digits(value)


def _table(table: Table) -> str:
    def cell(value: Any) -> str:
        return typeset(value) if isinstance(value, str) else digits(round(float(value), 8), 8)

    head = f"<tr>{''.join(f'<th>{typeset(name)}</th>' for name in table.header)}</tr>" * bool(table.header)
    body = "".join(f"<tr>{''.join(f'<td>{cell(value)}</td>' for value in row)}</tr>" for row in table.rows)
    return f"<table>{head}{body}</table>"


def data(problem: Problem) -> str:
    return "".join(map(_table, problem.data))


def _figure(draw: Callable[[], Any] | None, alt: str) -> str:
    if draw is None:
        return ""
    with own_figures():
        draw().figure.savefig(picture := io.BytesIO(), format="png", dpi=130, bbox_inches="tight")
    return f'<img alt="{alt}" src="data:image/png;base64,{base64.b64encode(picture.getvalue()).decode()}">'


def _problem(number: int, problem: Problem, under: Sequence[str], note: str = "", figure: str = "") -> str:
    """The statement, the data and the questions, with the given HTML under each question."""
    parts = "".join(
        f'<li><span class="marks">[{part.marks}]</span>{typeset(part.question)}{below}</li>\n'
        for part, below in zip(problem.parts, under, strict=True)
    )
    return (
        f"<section><header><h2>{number}. {escape(problem.title)}</h2>\n<p>{typeset(problem.statement)}</p>\n"
        f'<div class="data">{data(problem)}</div>{note}</header>\n<ol type="a">{parts}</ol>{figure}</section>\n'
    )


def student_copy(title: str, label: str, problems: Sequence[tuple[int, Problem]], exam: bool) -> str:
    """A sheet names the chapter of each problem. An exam gives the formulas instead, and room to answer."""
    marks, sections = sum(problem.marks for _, problem in problems), []
    for number, (chapter, problem) in enumerate(problems, 1):
        if exam:
            note = f"You may use: {'; '.join(map(typeset, problem.formulas))}." * bool(problem.formulas)
            room = [f'<div style="height:{MM_PER_MARK * part.marks}mm"></div>' for part in problem.parts]
            if problem.blank:  # The diagram takes most of the page.
                room = ['<div style="height:18mm"></div>'] * (len(room) - 1) + [""]
        else:
            note, room = f"See chapter {chapter}.", [""] * len(problem.parts)
        sections.append(
            _problem(number, problem, room, f'<p class="note">{note}</p>', _figure(problem.blank, "An empty triangle"))
        )
    cover = Table(
        "", ["problem", "marks", "awarded"], [[f"{k}. {p.title}", p.marks, ""] for k, (_, p) in enumerate(problems, 1)]
    )
    rules = (
        f"Time allowed: {marks * MINUTES_PER_MARK:g} minutes. No book; a calculator may be used."
        if exam
        else "Work by hand."
    )
    return (
        f'<article class="{"exam" if exam else "sheet"}"><h1>{escape(title)}</h1>\n'
        f'<p class="who"><span>Name</span><span>{escape(label)}</span></p>\n'
        f"<p>{rules} Show each step, and carry five digits. There are {marks} marks, shown in brackets.</p>\n"
        f"{_table(cover) * exam}{''.join(sections)}</article>\n"
    )


def key(title: str, label: str, problems: Sequence[tuple[int, Problem]]) -> str:
    sections = []
    for number, (_, problem) in enumerate(problems, 1):
        worked = []
        for part in problem.parts:
            results = "; ".join(f"{name}: {answer(value)}" for name, value in part.answers.items())
            lines = "".join(f"<p>{typeset(line)}</p>" for line in part.working)
            worked.append(f'<div class="working">{lines}<p><b>{escape(results)}</b></p></div>')
        sections.append(_problem(number, problem, worked, figure=_figure(problem.solved, "The finished diagram")))
    return (
        f'<article class="key"><h1>Key. {escape(title)}</h1>\n<p>{escape(label)}</p>\n{"".join(sections)}</article>\n'
    )
