"""The tour and the workbench in real JupyterLab, started as a reader starts it."""

import json
import os
import subprocess
import sys
import time
import urllib.request

import nbformat
import pytest
from playwright.sync_api import expect

import azeo
from benchmarks.measured import BOILING_CURVES
from book.drive import run_all_cells

PAIR = "acetone", "chloroform"


@pytest.fixture
def lab_url(tmp_path):
    folders = {
        f"JUPYTER{name}_DIR": str(tmp_path / name) for name in ("_RUNTIME", "_CONFIG", "LAB_SETTINGS", "LAB_WORKSPACES")
    }
    options = ["--no-browser", "--ip=127.0.0.1", "--port=0", "--LabApp.expose_app_in_browser=True"]
    options += [
        "--LabApp.news_url=None",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    with (tmp_path / "log").open("w") as log:
        lab = subprocess.Popen(
            [sys.executable, "-m", "azeo", "lab", tmp_path / "work", *options], env=os.environ | folders, stderr=log
        )
    deadline = time.monotonic() + 120
    while not (found := [p for p in tmp_path.glob("_RUNTIME/jpserver-*.json") if p.stat().st_size]):
        assert lab.poll() is None and time.monotonic() < deadline, (tmp_path / "log").read_text()
        time.sleep(0.2)
    server = json.loads(found[0].read_text())
    yield f"{server['url']}?token={server['token']}"
    request = urllib.request.Request(f"{server['url']}api/shutdown?token={server['token']}", method="POST")
    urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request).close()
    lab.wait(60)


def test_the_workbench(lab_url, page, tmp_path):
    slow = {"timeout": 180_000}
    cells = [nbformat.v4.new_code_cell("import azeo\nazeo.workbench()")]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata=kernel), tmp_path / "work" / "bench.ipynb")
    page.goto(lab_url.replace("?", "lab/tree/bench.ipynb?"))
    run_all_cells(page)
    bench = page.locator(".azeo-workbench")
    expect(bench).to_contain_text("Residue curve map of acetone", **slow)
    bench.get_by_role("button", name="Minimum energy").click()
    expect(bench).to_contain_text("minimum reflux ratio", **slow)
    expect(bench.locator("pre")).to_contain_text("azeo.minimum_energy(split)")

    rows = "".join(f"{T};{x};{y}\n" for T, x, y in (point.split("/") for point in BOILING_CURVES[PAIR].split()))
    (tmp_path / "<i>run.csv").write_text(f"T/K;x1;y1;<b>remark</b>\n{rows}")
    with page.expect_file_chooser() as chooser:
        bench.get_by_role("button", name="Upload").click()
    chooser.value.set_files(tmp_path / "<i>run.csv")
    expect(bench).to_contain_text("NRTL fitted", **slow)
    expect(bench.locator(".widget-html-content").locator("b, i")).to_have_count(0)
    with page.expect_download() as download:
        bench.get_by_role("link", name="mixture.toml").click()
    assert "acetone/chloroform fitted" in azeo.load_mixture(download.value.path()).activity.source
    assert not page.outside


def test_a_reader_drags_the_reflux_and_types_other_names(lab_url, page):
    slow = {"timeout": 180_000}
    page.goto(lab_url)
    expect(page.locator(".jp-Notebook h1").first).to_contain_text("A tour", **slow)
    run_all_cells(page)
    page.wait_for_timeout(1000)  # Running all cells scrolls to the last one.
    content = "window.jupyterapp.shell.currentWidget.content"
    place = f"{content}.model.sharedModel.cells.findIndex(cell => cell.source.includes('@azeo.explorer'))"
    page.evaluate(f"{content}.scrollToItem({place}, 'start')")

    explorer = page.locator(".azeo-explorer")
    caption, image, handle = explorer.get_by_role("status"), explorer.locator("img"), explorer.locator(".noUi-handle")
    expect(caption).to_contain_text("do not meet", **slow)
    expect(caption).to_contain_text("The minimum reflux is 2.6")
    before = image.screenshot()
    handle.hover()
    box = handle.bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] + 110, box["y"] + 5, steps=15)
    page.mouse.up()
    expect(caption).to_contain_text("the profiles meet", **slow)
    expect(caption).to_contain_text(f"At reflux {explorer.locator('.widget-readout').inner_text()} ", **slow)
    assert image.screenshot() != before

    third = explorer.locator("input[type=text]").nth(2)
    third.fill("toluene")
    third.press("Enter")
    expect(caption).not_to_contain_text("The minimum reflux is 2.6", **slow)
    expect(caption).to_contain_text("The minimum reflux is", **slow)
    expect(page.locator('[data-mime-type="application/vnd.jupyter.stderr"]')).to_have_count(0)
    assert not page.outside
