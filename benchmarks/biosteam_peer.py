"""Two columns by BioSTEAM's McCabe-Thiele design, as JSON. It pins an old numpy, so it runs in its own environment:

python -m venv peer && peer/bin/pip install biosteam==2.51.19 thermosteam==0.51.17
AZEO_BIOSTEAM=peer/bin/python python3 run.py bench designs
"""

import json
import time
import warnings
from typing import Any

CASES = [("benzene", "toluene", 0.4, 0.99, 0.01), ("methanol", "water", 0.3, 0.99, 0.005)]
"""The two components, and the first one's mole fraction in 500 kmol/h of saturated liquid and in the two products."""
FACTOR, EFFICIENCY, INDEX = 1.3, 0.7, 800


def designed(light: str, heavy: str, z: float, top: float, bottom: float) -> dict[str, Any]:
    import biosteam

    biosteam.CE, names = INDEX, (light.title(), heavy.title())
    biosteam.settings.set_thermo(list(names))
    feed = biosteam.Stream(None, units="kmol/hr", **dict(zip(names, (500 * z, 500 * (1 - z)), strict=True)))
    feed.vle(V=0, P=101_325)
    choices = {"k": FACTOR, "tray_spacing": 600, "stage_efficiency": EFFICIENCY, "Rmin": 0.01}
    column = biosteam.BinaryDistillation(
        None, feed, LHK=names, y_top=top, x_bot=bottom, is_divided=False, partial_condenser=False, **choices
    )
    column.simulate()
    start = time.perf_counter()
    column.simulate()
    found, costs = column.design_results, column.installed_costs
    parts = {"shell": ("Tower", "Platform"), "trays": "Trays", "reboiler": "Reboiler", "condenser": "Condenser"}
    return {
        "minimum reflux": found["Minimum reflux"],
        "stages": found["Theoretical stages"],
        "feed stage": found["Theoretical feed stage"],
        "reboiler duty / MW": column.reboiler.heat_utilities[0].unit_duty / 3.6e6,
        "diameter / m": found["Diameter"] / 3.28,
        "height / m": found["Height"] / 3.28,
        **{part: sum(c for name, c in costs.items() if name.startswith(own)) / 1e3 for part, own in parts.items()},
        "capital": column.installed_cost / 1e3,
        "utilities a year": column.utility_cost * 8000 / 1e3,
        "seconds": time.perf_counter() - start,
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(json.dumps([designed(*case) for case in CASES]))
