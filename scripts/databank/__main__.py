import json
import sys
from dataclasses import replace
from pathlib import Path

from azeo.databank.measured import PATH, Databank

from .data import read
from .series import Form
from .validation import cross_validation, error_weights, fitted


def write(bank: Databank) -> None:
    """JSON with one entry on each line, so that a new fit can be compared with the last."""

    def lines(value: object) -> str:
        if isinstance(value, dict):
            return "{\n" + ",\n".join(f'"{k}":{json.dumps(v, separators=(",", ":"))}' for k, v in value.items()) + "\n}"
        return json.dumps(value, indent=0)

    PATH.write_text("{" + ",\n".join(f'"{key}": {lines(value)}' for key, value in vars(bank).items()) + "}\n", "utf-8")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("Give the folder of measurements: python -m scripts.databank FOLDER")
    everything = read(Path(sys.argv[1]))
    weights = error_weights(cross_validation(everything, Form())[0])
    write(replace(fitted(everything.usable(), Form()), weights=weights))
