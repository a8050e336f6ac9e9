"""One module for each command. Each imports what it computes with only when it runs."""

COMMANDS = {
    "Start": ("serve", "examples", "new", "height", "rules", "plan", "convert", "doctor"),
    "Design": ("optimize", "check", "roll", "tradeoff", "equip"),
    "An existing hump": ("survey", "regrade", "calibrate"),
    "In service": ("capacity", "simulate", "cut-length", "skates", "region"),
    "Compare and cost": ("compare", "benchmark", "economics", "fit"),
}
