import re

import pytest

from azeo import cli
from azeo.course.sheets import PROBLEMS


@pytest.fixture(scope="module")
def exam(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exam")
    assert (
        cli.main(["sheets", str(folder), "--seed", "paper", "--exam", "--students", "2", "--problems", *PROBLEMS]) == 0
    )
    return folder


def test_an_exam_prints_as_a_cover_and_a_page_for_each_problem(exam, page):
    page.goto((exam / "lecturer" / "all-sheets.html").as_uri())
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper))) == 2 * (1 + len(PROBLEMS))
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 658, "height": 900})  # A4 inside its margins
    for name in ("students/sheet-001.html", "lecturer/key-001.html"):
        page.goto((exam / name).as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") <= 658
        assert not re.search(r"[$_^{}#]|\bnan\b", page.inner_text("body"))
    assert (page.outside, page.errors) == ([], [])
