"""The workbench: from names or a file to the map, a split, its energy, a column and flowsheets."""

import base64
import io
import os
import tempfile
import warnings
from dataclasses import dataclass, fields
from html import escape
from pathlib import Path
from typing import Any

from ..equilibrium.file_format import MODELS, dumps
from ..errors import AzeoWarning, InvalidInput
from ..files import csv_text
from ..progress import QUIET
from ..tables import Table
from .explorer import STATIC
from .painter import own_figures, sentence
from .scripts import VIEWS, Settings, script


@dataclass(frozen=True)
class View:
    """What the workbench shows and offers. ``files`` are the contents of the downloads, by name."""

    code: str
    tables: tuple[Table, ...]
    notes: tuple[str, ...]
    files: dict[str, bytes]

    def html(self, title: str) -> str:
        def address(name: str) -> str:
            kind = "image/png" if name.endswith("png") else "application/octet-stream"
            return f"data:{kind};base64,{base64.b64encode(self.files[name]).decode()}"

        notes = "".join(f"<p>Note: {escape(note)}</p>" for note in self.notes)
        picture = f'<img alt="The figure of the view {title}" src="{address("figure.png")}" style="max-width:100%">'
        link = 'style="text-decoration:underline;margin-right:1.2em"'
        links = "".join(f'<a download="{name}" href="{address(name)}" {link}>{name}</a>' for name in self.files)
        copy = "navigator.clipboard.writeText(this.nextElementSibling.textContent);this.textContent='Copied'"
        code = f'<button onclick="{copy}">Copy the Python</button>'
        code += f'<pre style="white-space:pre-wrap">{escape(self.code)}</pre>'
        tables = "".join(table._repr_html_() for table in self.tables)
        body = f"{notes}{picture}{tables}<p>Download: {links}</p>{code}"
        return f'<div class="tex2jax_ignore mathjax_ignore" style="line-height:1.4">{body}</div>'


def make_view(settings: Settings, name: str, upload: bytes = b"") -> View:
    import azeo

    with tempfile.TemporaryDirectory() as folder, own_figures(), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", AzeoWarning)
        # The name may give the pressure, so it is kept, without anything that could lead out of the folder.
        path = Path(
            folder, "".join(c if c.isalnum() or c in " .,_-" else "_" for c in settings.file).lstrip(". ")[-100:]
        )
        if settings.file:
            path.write_bytes(upload)
        head, body = script(settings, name, path)
        space: dict[str, Any] = {"azeo": azeo, "path": path}
        exec(body, space)
        result, mix, figure = space["result"], space["mix"], io.BytesIO()
        space["ax"].figure.savefig(figure, format="png", bbox_inches="tight")
        shown = {"Map": [mix], "Split": [space.get("split")], "Flowsheets": result[:1] if name == "Flowsheets" else []}
        tables = tuple(part.table() for part in (result, *shown.get(name, [])))
    rows = [row for t in tables for row in ([t.title], t.header, *t.rows, *([note] for note in t.notes), [])]
    files = {
        "figure.png": figure.getvalue(),
        "table.csv": csv_text(rows).encode("utf-8-sig"),
        "mixture.toml": dumps(mix._contents).encode(),
    }
    return View(f"{head}{body}\nprint(result)\n", tables, (*dict.fromkeys(str(w.message) for w in caught),), files)


class Workbench:
    """``boxes`` holds a widget for each of the settings, ``views`` picks what to show, and ``output`` shows it."""

    def __init__(self, settings: Settings) -> None:
        import ipywidgets as ipw

        self.file, self._upload, self._kept = "", b"", dict[tuple[Settings, str], str]()
        wide = ipw.Layout(width="auto", flex="1 1 14em")
        self.boxes: dict[str, Any] = {}
        for name, kind, label in (
            ("names", ipw.Text, "components"),
            ("pressure", ipw.Text, "pressure"),
            ("feed", ipw.Text, "feed"),
            ("recoveries", ipw.Text, "recoveries"),
            ("q", ipw.FloatText, "feed liquid, q"),
            ("stages", ipw.IntText, "stages"),
            ("feed_stage", ipw.IntText, "feed stage"),
            ("reflux", ipw.FloatText, "reflux ratio"),
        ):
            self.boxes[name] = kind(getattr(settings, name), description=label, continuous_update=False, layout=wide)
            self.boxes[name].style.description_width = "initial"
        self.boxes["model"] = ipw.Dropdown(
            options=sorted(MODELS, key="auto".__ne__), value=settings.model, description="model", layout=wide
        )
        self.uploader = ipw.FileUpload(description="Upload a file", tooltip="Measurements, or a mixture file")
        self._forget = ipw.Button(layout=ipw.Layout(display="none", width="auto"))
        self.views = ipw.ToggleButtons(options=VIEWS, style={"button_width": "auto"})
        self.status, self.output = ipw.HTML(), ipw.HTML()

        def row(*parts: Any) -> Any:
            return ipw.HBox([self.boxes.get(part, part) for part in parts], layout=ipw.Layout(flex_flow="row wrap"))

        self._rows = row("feed"), row("recoveries", "q"), row("stages", "feed_stage", "reflux")
        top = row("names", self.uploader, self._forget), row("model", "pressure"), self.views
        self.widget = ipw.VBox([*top, *self._rows, self.status, self.output], layout=ipw.Layout(max_width="900px"))
        self.widget.add_class("azeo-workbench")
        for box in self.boxes.values():
            box.style.description_width = "8em"
        for box in (*self.boxes.values(), self.views):
            box.observe(self.show, "value")
        self.uploader.observe(self._uploaded, "value")
        self._forget.on_click(lambda _: self.load("", b""))
        self.show()

    @property
    def settings(self) -> Settings:
        return Settings(file=self.file, **{name: box.value for name, box in self.boxes.items()})

    def load(self, name: str, content: bytes) -> None:
        """Use a mixture file in the place of the names, or fit the model to a file of measurements."""
        self.file, self._upload, self._kept = name, content, {}
        self._forget.description, self._forget.layout.display = f"✕ {name}", None if name else "none"
        for box in ("names", "model"):
            self.boxes[box].disabled = self.settings.has_mixture_file
        self.views.value = "Fit" if name and not self.settings.has_mixture_file else "Map"
        self.show()

    def _uploaded(self, change: Any) -> None:
        for file in change.new:
            self.load(file.name, bytes(file.content))

    def __repr__(self) -> str:
        return "Workbench"

    def _say(self, text: str) -> None:
        self.status.value = f'<div class="mathjax_ignore" role="status" style="line-height:1.4">{escape(text)}</div>'

    def show(self, _: Any = None) -> None:
        key = settings, view = self.settings, self.views.value
        for k, row in enumerate(self._rows):
            needed = {"Split": 2, "Minimum energy": 2, "Column": 3, "Flowsheets": 1}.get(view, 0)
            row.layout.display = None if k < needed else "none"
        self.output.value, before = "", os.environ.get(QUIET, "")
        self._say("Working…")
        try:
            os.environ[QUIET] = "1"
            if key not in self._kept:
                self._kept = dict([*self._kept.items()][-11:]) | {
                    key: make_view(settings, view, self._upload).html(view)
                }
            self.output.value = self._kept[key]
            self._say("")
        except Exception as error:  # noqa: BLE001  (a widget's callback has nowhere to show a traceback)
            self._say(sentence(error))
        finally:
            os.environ[QUIET] = before

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        if os.environ.get(STATIC):
            note = "<p><em>This is the workbench's first view. Run the notebook to use its controls.</em></p>"
            return {"text/html": f'<div class="azeo-table">{note}{self.output.value}</div>', "text/plain": "Workbench"}
        return self.widget._repr_mimebundle_(**options) | {"text/plain": "Workbench"}


def workbench(*names: str, **settings: Any) -> Workbench:
    """One dashboard for your own mixture.

    Parameters
    ----------
    *names
        The components to start with.
    **settings
        What to put in its other boxes: model, pressure, feed, recoveries, q, stages, feed_stage and reflux.

    Returns
    -------
    Workbench
        It shows itself as the last line of a notebook cell.
    """
    if strays := settings.keys() - {field.name for field in fields(Settings)} | settings.keys() & {"file", "names"}:
        raise InvalidInput(f"the workbench has no box {strays.pop()!r}.")
    if names:
        even = {"feed": [round(1 / len(names), 4)] * len(names), "recoveries": [0.99, 0.01, *[0] * (len(names) - 2)]}
        settings = {"names": "; ".join(names)} | even | settings
    for key in settings.keys() & {"feed", "recoveries"}:
        settings[key] = settings[key] if isinstance(settings[key], str) else ", ".join(map(str, settings[key]))
    if not isinstance(settings.get("pressure", ""), str):
        settings["pressure"] = f"{settings['pressure']} Pa"
    return Workbench(Settings(**settings))
