"""One module for each command. Each imports what it computes with only when it runs."""

from importlib.util import find_spec

_PLANNED = {
    "Start": ("serve", "examples", "new", "height", "rules", "plan", "convert", "doctor"),
    "Design": ("optimize", "check", "roll", "tradeoff", "equip"),
    "An existing hump": ("survey", "regrade", "calibrate"),
    "In service": ("capacity", "simulate", "cut-length", "skates", "region"),
    "Compare and cost": ("compare", "benchmark", "economics", "fit"),
}
COMMANDS = {
    group: tuple(name for name in names if find_spec(f"{__name__}.{name.replace('-', '_')}"))
    for group, names in _PLANNED.items()
}
