"""A chapter's slides as a page of their own, with figures taken from the built chapter. writing.md has the format."""

import html
import re
from pathlib import Path
from typing import Any

from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from . import labels

_TAKEN = rf"!\[\]\((Figure|Table) ({labels.LABEL})\)"
_PAGE = """<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}: slides</title><link rel="icon" href="data:,"><link rel="stylesheet" href="../_static/slides.css">
<script defer src="../_static/mathjax/tex-chtml.js"></script><script defer src="../_static/slides.js"></script></head>
<body><main>{slides}</main><aside id="notes"></aside>
<nav><a href="../notebooks/{stem}.html" id="leave">{title}</a><button id="show-notes">Notes</button>
<button id="present">Second screen</button><button id="back" aria-label="Back">‹</button><span id="count"></span>
<button id="on" aria-label="On">›</button></nav></body></html>
"""


def _tex(formula: str, options: dict[str, Any]) -> str:
    return (r"\[%s\]" if options["display_mode"] else r"\(%s\)") % html.escape(formula)


_MARKDOWN = MarkdownIt("commonmark").enable("table").use(dollarmath_plugin, renderer=_tex, allow_labels=False)


def _picture(cell: Any) -> Any:
    return cell.select_one(".cell_output .azeo-explorer, .cell_output img")


def _slide(title: str, picture: Any, parts: list[str], notes: str, kind: str = "") -> str:
    steps = "".join(f'<div class="{"step" * bool(k)}">{part}</div>' for k, part in enumerate(parts))
    kind += " pictured" * bool(picture) + " wordless" * (not "".join(parts).strip())
    return (
        f'<section class="slide {kind}"><h2>{title}</h2>{picture or ""}<div class="words">{steps}</div>'
        f'<div class="notes">{notes}</div></section>'
    )


def _slides(source: str, chapter: Any) -> list[str]:
    slides = []
    for text in re.split(r"^##? ", source, flags=re.MULTILINE)[1:]:
        title, _, text = text.partition("\n")
        text, _, notes = text.partition("\nNotes:")
        picture = None
        for match in re.finditer(_TAKEN, text):
            block = chapter.find(id=labels.anchor(match[1].lower(), match[2]))
            if block is None or (picture and match[1] == "Figure"):
                raise ValueError(f"the slide {title!r} asks for {match[0]}, which is missing or is its second figure.")
            if match[1] == "Figure":
                picture, text = _picture(block), text.replace(match[0], "")
            else:
                table = re.sub(r' style="[^"]*"', "", " ".join(str(block.table).split()))
                text = text.replace(match[0], f"\n{table}\n")
        parts = [_MARKDOWN.render(part) for part in re.split(r"^\+\+\+$", text, flags=re.MULTILINE)]
        kind = "" if slides else "opening"
        slides.append(_slide(_MARKDOWN.renderInline(title), picture, parts, _MARKDOWN.render(notes), kind))
    return slides


def write(chapter: Any, stem: str, folder: Path) -> None:
    title, source = html.escape(chapter.h1.text.rstrip("#")), labels.ROOT / "book" / "slides" / f"{stem}.md"
    slides = _slides(source.read_text(encoding="utf-8"), chapter)
    folder.mkdir(exist_ok=True)
    (folder / f"{stem}.html").write_text(_PAGE.format(title=title, stem=stem, slides="\n".join(slides)), "utf-8")
