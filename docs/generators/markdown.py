"""What the pages share."""


def table(titles, rows):
    lines = [titles, ["---"] * len(titles), *rows]
    cells = ([str(cell).replace("|", r"\|") for cell in line] for line in lines)
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)


def value_text(value):
    """A number, a word or a flag, as a case file has it."""
    if isinstance(value, bool | str):
        return f"`{str(value).lower()}`"
    return f"{value:g}" if isinstance(value, int | float) else ""


def page(title, lead, parts):
    mark = "<!-- Written by docs/write_reference.py. Change the code, and run that. -->"
    return "\n\n".join([mark, f"# {title}", lead, *parts]) + "\n"
