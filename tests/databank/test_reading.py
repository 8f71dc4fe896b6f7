import json

import numpy as np
import openpyxl
import pytest

import azeo

ROWS = [[368.18, 101.3, 0.018, 0.18], [360.5, 101.3, 0.079, 0.418], [357.27, 101.3, 0.147, 0.51]]
"""Ethanol and water, from Kamihama et al. 2012."""
T, P, X, Y = np.array(ROWS).T
HEADER = ["T / K", "P / kPa", "x1", "y1"]


def text(header=HEADER, rows=ROWS, separator=",", decimal="."):
    lines = [separator.join(str(cell).replace(".", decimal) for cell in row) for row in rows]
    return "\n".join([separator.join(header), *lines]) + "\n"


@pytest.fixture
def saved(tmp_path):
    def save(content, name="data.csv", encoding="utf-8"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return tmp_path / name

    return save


def assert_is_the_clean_data(data):
    np.testing.assert_allclose([data.T, data.pressure, data.x[:, 0], data.y[:, 0]], [T, P * 1e3, X, Y], rtol=1e-9)
    np.testing.assert_allclose([data.x.sum(axis=1), data.y.sum(axis=1)], 1)


FORMS = {
    "clean": text(),
    "tabs": text(separator="\t"),
    "semicolons and decimal commas": text(separator=";", decimal=","),
    "spaces": text(["T (K)", "P / kPa", "x1", "y1"], separator=" "),
    "aligned with decimal commas": text(separator="   ", decimal=","),
    "quoted decimal commas": text(rows=[[f'"{cell}"' for cell in row] for row in ROWS], decimal=","),
    "upper case and old line ends": text().upper().replace("\n", "\r"),
    "titles, gaps and a footer": "Run 7, 2 May\n\n" + text().replace("0.18\n", "0.18\n,,,\n") + "\nSource: our still\n",
    "a commented header": "# by the still\n# " + text(["T/K", "P/kPa", "x1", "y1"], separator=" "),
    "side columns": text(["no.", *HEADER, "u(T) / K", "y1 calc"], [[k, *row, 0.1, 0.5] for k, row in enumerate(ROWS)]),
    "units on a second row": "T,P,x1,y1\n" + text(["K", "kPa", "mol/mol", "mol/mol"]),
    "the pressure in the title": "At 101.3 kPa\n" + text(["T_K", "x", "y"], np.transpose([T, X, Y])),
    "other units": text(
        ["Temperature (°C)", "p [mmHg]", "liquid mol %", "vapour mol %"],
        np.transpose([T - 273.15, P * 760 / 101.325, 100 * X, 100 * Y]),
    ),
    "both components, in bar": text(
        ["y2", "y1", "x2", "x1", "T/K", "P/bar"], np.transpose([1 - Y, Y, 1 - X, X, T, P / 100])
    ),
    "a journal's headings": text(["TK", "p / kPa", "x1,exp", "100 y1"], np.c_[T, P, X, 100 * Y], "\t"),
    "letters for components": text(["T/K", "P/kPa", "xA", "y_A / 1"]),
    "thousands": text(["T/K", "P/Pa", "x1", "y1"], [[t, '"101,300"', x, y] for t, _, x, y in ROWS]),
    "a total": text(["", *HEADER], [*(["", *row] for row in ROWS), ["Mean", 362, 101.3, 0.08, 0.37]]),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_file_gives_the_same_data(form, saved):
    assert_is_the_clean_data(azeo.read_vle(saved(FORMS[form])))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp850", "mac-roman"])
def test_every_encoding_gives_the_same_data(encoding, saved):
    assert_is_the_clean_data(azeo.read_vle(saved(FORMS["other units"], encoding=encoding)))


def test_a_workbook_with_a_title_per_cent_cells_and_a_second_sheet(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Our still"], [], [None, *HEADER], *([None, *row] for row in ROWS)):
        book.active.append(row)
    book.active["D4"].number_format = "0.0%"
    book.save(path := tmp_path / "still.xlsx")
    assert_is_the_clean_data(azeo.read_vle(path))
    book.create_sheet("other").append([1, 2])
    book.save(path)
    with pytest.raises(azeo.DataFileError, match=r"sheet=.*'other'"):
        azeo.read_vle(path)
    assert_is_the_clean_data(azeo.read_vle(path, sheet="Sheet"))


def test_mass_fractions_and_the_order_of_components(saved):
    w, v = (46.06844 * z / (46.06844 * z + 18.01528 * (1 - z)) for z in (X, Y))
    path = saved(
        text(["T/K", "P/kPa", "ethanol in liquid, wt %", "ethanol in vapour, wt %"], np.c_[T, P, 100 * w, 100 * v], ";")
    )
    with pytest.raises(azeo.DataFileError, match="components="):
        azeo.read_vle(path)
    assert_is_the_clean_data(azeo.read_vle(path, ["ethanol", "water"]))
    np.testing.assert_allclose(azeo.read_vle(path, ["water", "ethyl alcohol"]).x[:, 1], X)


def test_isotherms_and_boiling_points_alone(saved):
    isotherm = azeo.read_vle(saved("T = 50 °C\nP/kPa,x1,y1\n20,0.1,0.4\n28,0.5,0.68\n"))
    assert (isotherm.isothermal, isotherm.T.tolist()) == (True, [323.15, 323.15])
    alone = azeo.read_vle(saved("x_butanol,T_K\n0.1,366\n0.9,380\n", "butanol_760mmHg.csv"))
    assert (alone.y, alone.components, alone.pressure[0]) == (None, ("butanol", ""), 101_325)
    assert "file's name" in repr(alone)


def test_units_that_can_be_only_one_thing_are_assumed_aloud(saved):
    path = saved("Estimator,,,\n[method],,,\n" + text(["p", "x", "out_T", "out_y"], np.c_[1e3 * P, X, T, Y]))
    with pytest.warns(azeo.AdjustmentWarning, match="no unit"):
        assert_is_the_clean_data(azeo.read_vle(path))
    assert not azeo.read_vle(path, temperature_unit="K", pressure_unit="Pa").notes


@pytest.mark.parametrize(
    ("content", "words", "cure"),
    [
        (text(["T/K", "x1", "y1"], np.c_[T, X, Y]), "pressure=", {"pressure": "101.3 kPa"}),
        (text(["T/K", "P", "x1", "y1"]), "pressure_unit=", {"pressure_unit": "kPa"}),
        (text(["T", *HEADER[1:]], np.c_[T - 273.15, P, X, Y]), "temperature_unit=", {"temperature_unit": "C"}),
        (text(rows=np.c_[T, P, 100 * X, 100 * Y]), "per_cent=", {"per_cent": True}),
        (text([*HEADER[:2], "liquid %", "vapour %"], np.c_[T, P, 100 * X, 100 * Y]), "basis=", {"basis": "mole"}),
        (text().split("\n", 1)[1], "header=", {"header": HEADER}),
    ],
)
def test_what_a_file_leaves_open_names_the_argument(content, words, cure, saved):
    with pytest.raises(azeo.DataFileError, match=words):
        azeo.read_vle(saved(content, "101_3kPa.csv"))
    assert_is_the_clean_data(azeo.read_vle(saved(content), **cure))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("360.5", "#DIV/0!", "row 3, column A"),
        ("0.418", "", "row 3, column D"),
        ("0.079", "O.079", "row 3, column C"),
        ("0.51", "-0.51", "row 4, column D"),
        ("357.27", "84.12", "row 4, column A"),
        ("0.147,0.51", "0,147,0,51", "row 4"),
        ("360.5,101.3,0.079,0.418", "lost,lost,lost,lost", "row 3"),
    ],
)
def test_a_bad_cell_is_named(old, new, words, saved):
    with pytest.raises(azeo.DataFileError, match=words):
        azeo.read_vle(saved(text().replace(old, new)))


def test_files_that_are_no_tables(saved, tmp_path):
    for content in (b"", b"PK\x03\x04 broken", b"\xd0\xcf\x11\xe0", bytes(range(256)), "T/K,x1\n"):
        with pytest.raises(azeo.DataFileError):
            azeo.read_vle(saved(content))
    with pytest.raises(azeo.DataFileError, match="No such file"):
        azeo.read_vle(tmp_path / "absent.csv")
    with pytest.raises(azeo.TooLarge, match="5,000,000"):
        azeo.read_vle(saved(b"1,2\n" * 1_300_000))
    with pytest.raises(azeo.DataFileError, match="contradicts"):
        azeo.read_vle(saved(text()), pressure="2 bar")


@pytest.mark.parametrize(
    "header",
    [
        "T/K,x1 organic,x2 organic,x1 aqueous,x2 aqueous",
        "T/K,x1',x2',x1'',x2''",
        "T/K,x1 (I),x2 (I),x1 (II),x2 (II)",
        "T/K,x1,x2,x1,x2",
        "T/K,X (ethanol),X (benzene),W (ethanol),W (benzene)",
        ",Upper phase,,Lower phase,\nT/K,x1,x2,x1,x2",
    ],
)
def test_tie_lines(header, saved):
    path = saved(header + "\n298.15,0.05,0.94,0.1,0.001\n298.15,0.15,0.8,0.25,0.01\n")
    data = azeo.read_tie_lines(path)
    np.testing.assert_allclose(data.liquids[1], [[0.15, 0.8, 0.05], [0.25, 0.01, 0.74]])
    with pytest.raises(azeo.DataFileError, match="read_tie_lines"):
        azeo.read_vle(path, pressure="1 atm")


def test_a_stated_unit_holds_for_the_arguments_too(saved):
    path = saved("P,x1,y1\n15.5,0.1,0.3\n20.1,0.5,0.6\n")
    assert pytest.approx(473.15) == azeo.read_vle(path, T=200, temperature_unit="C", pressure_unit="bar").T
    assert pytest.approx(473.15) == azeo.read_vle(path, T="392 °F", pressure_unit="bar").T
    path = saved("T / K,x1,y1\n360,0.1,0.3\n355,0.5,0.6\n")
    assert azeo.read_vle(path, pressure=760, pressure_unit="mmHg").pressure == pytest.approx(101_325)
    with pytest.raises(azeo.DataFileError, match="far too high"):
        azeo.read_vle(path, pressure=101_325, pressure_unit="kPa")


def test_an_argument_in_pascals_may_repeat_a_column_in_another_unit(saved):
    path = saved(text(["T / K", "P", "x1", "y1"]))
    assert_is_the_clean_data(azeo.read_vle(path, pressure=101_300, pressure_unit="kPa"))


def test_compositions_alone_are_refused_with_the_cause(saved):
    with pytest.raises(azeo.DataFileError, match="no column of temperatures"):
        azeo.read_vle(saved("x,y\n0.1,0.44\n0.5,0.66\n"), pressure="1 atm")


@pytest.mark.parametrize(
    "document",
    [
        [dict(zip(HEADER, row, strict=True)) for row in ROWS],
        {"T_K": [*T], "P_kPa": [*P], "x1": [*X], "y1": [*Y]},
        {"pressure": "101.3 kPa", "points": [{"T_K": t, "x": [x, 1 - x], "y": [y, 1 - y]} for t, _, x, y in ROWS]},
        {"pressure_kPa": 101.3, "temperature_unit": "K", "data": [{"T": t, "x1": x, "y1": y} for t, _, x, y in ROWS]},
        {"columns": HEADER, "data": ROWS},
        {
            "pressure": {"value": 1.013, "unit": "bar"},
            "points": [{"T / K": t, "x": {"ethanol": x}, "y": {"ethanol": y}} for t, _, x, y in ROWS],
        },
    ],
)
def test_json_points_in_the_usual_shapes(saved, document):
    assert_is_the_clean_data(azeo.read_vle(saved(json.dumps(document, indent=1), "data.json")))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ('{"name": "spirit"}', "no list of points"),
        ('[{"T": 350, "x1": ', "not valid"),
        ('[{"x": 0.1, "y": 0.4}, {"x": 0.5, "y": 0.6}]', "no column of temperatures"),
        ('[{"T_K": 360, "x": 0.1, "y": 0.4}, {"T_K": 355, "x": 0.5, "y": 0.6}]', "no pressure"),
    ],
)
def test_json_that_lacks_something_says_what(saved, content, words):
    with pytest.raises(azeo.DataFileError, match=words):
        azeo.read_vle(saved(content, "data.json"))


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.json", '{"components": ["water", "methanol"], "P_kPa": 101.3, "T_C": [87.7, 81.7], "x1": [0.9, 0.8]}'),
        ("a.csv", "Table 2. VLE of water (1) + methanol (2) at 101.3 kPa\nT / K,x1\n360.85,0.9\n354.85,0.8\n"),
    ],
)
@pytest.mark.parametrize("names", [["methanol", "water"], ["water", "MeOH"]])
def test_a_files_own_numbering_holds_whatever_the_order_of_the_names(saved, name, content, names):
    data = azeo.read_vle(saved(content, name), names)
    assert data.x[:, names.index("water")] == pytest.approx([0.9, 0.8])
    assert not any("Side columns" in note for note in data.notes)
