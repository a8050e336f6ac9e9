"""The profile of the example large-32, as columns to build tables from."""

from optprofile.files.case_file import load_case

CLEAN = load_case("large-32").profile
KINDS = [element.kind for element in CLEAN]
NAMES = ["1-й швидкісний", "2-й швидкісний", "І ГП", "Проміжний", "ІІ ГП", "СЗ", "ПГП", "Колії"]
LENGTHS = [30, 22, 31, 36, 44, 132, 22, 50]
GRADES = [50, 27, 13, 11, 7, 1.5, 1.5, 0.6]
AT = [0, 30, 52, 83, 119, 163, 295, 317, 367]
LEVELS = [152.4, 150.9, 150.306, 149.903, 149.507, 149.199, 149.001, 148.968, 148.938]


def rows(*columns, separator=";"):
    return "".join(separator.join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


def table(head, *columns, separator=";"):
    return f"{head}\n{rows(*columns, separator=separator)}"
