"""``python -m book.renumber 04`` numbers a chapter's items in order, and mends every mention of them.

Exercises keep their numbers, which ``azeo.check`` knows them by.
"""

import re
import sys
from pathlib import Path

import nbformat

from . import labels


def new_labels(text: str, prefix: str) -> dict[tuple[str, str], str]:
    found = labels.defined(text)
    if twice := [f"{kind} {label}" for kind, old in found.items() for label in set(old) if old.count(label) > 1]:
        raise ValueError(f"these stand twice, so that their mentions cannot be told apart: {', '.join(twice)}")
    del found["exercise"]
    return {(kind, label): f"{prefix}.{k}" for kind, old in found.items() for k, label in enumerate(old, 1)}


def renumbered(text: str, new: dict[tuple[str, str], str]) -> str:
    for kind in ("equation", "section"):  # The definitions of the other kinds read as mentions.
        text = re.sub(
            labels.DEFINITIONS[kind],
            lambda match, kind=kind: match[0].replace(match[1], new.get((kind, match[1]), match[1])),
            text,
            flags=re.MULTILINE,
        )
    return labels.replace_mentions(text, lambda kind, label: new.get((kind, label), label))


def renumber(chapter: Path) -> None:
    new = new_labels(labels.prose(chapter), labels.prefix(chapter))
    for path in labels.chapters():
        if renumbered(text := labels.prose(path), new) != text:
            notebook = nbformat.read(path, 4)
            for cell in (cell for cell in notebook.cells if cell.cell_type == "markdown"):
                cell.source = renumbered(cell.source, new)
            nbformat.write(notebook, path)
    for path in [*labels.ROOT.glob("book/slides/*.md"), labels.ROOT / "book" / "instructors.md"]:
        if (mended := renumbered(text := path.read_text(encoding="utf-8"), new)) != text:
            path.write_text(mended, encoding="utf-8")


if __name__ == "__main__":
    chosen = [path for path in labels.chapters() if path.stem.partition("_")[0] in sys.argv[1:]]
    if not chosen:
        sys.exit(__doc__)
    for path in chosen:
        renumber(path)
