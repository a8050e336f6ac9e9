"""One module for each command. Each imports what it computes with only when it runs."""

COMMANDS = {
    "Start": ("examples", "new", "height", "rules", "convert", "doctor"),
    "Design": ("optimize", "check", "roll", "tradeoff", "equip"),
    "In service": ("capacity", "simulate", "cut-length", "skates", "region"),
    "Compare and cost": ("compare", "benchmark", "economics", "fit"),
}
