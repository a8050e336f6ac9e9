"""The page of the bundled rule sets and the laws of resistance."""

import optprofile
from generators.markdown import page, table, value_text
from optprofile_models.hump.laws import LAWS


def rule_text(rule):
    if rule is None:
        return ""
    return f"{value_text(rule.value)} ({rule.source}{', ' * bool(rule.clause)}{rule.clause})"


def text():
    sets = optprofile.rules().sets
    by_key = [{rule.key: rule for rule in each.rules} for each in sets]
    meanings = {rule.key: rule.meaning for each in sets for rule in each.rules}
    rules = [
        (f"`{key}`", meaning, *(rule_text(own.get(key)) for own in by_key))
        for key, meaning in meanings.items()
    ]
    laws = [
        (
            f"`{name}`",
            law.source,
            ", ".join(f"`{key}` = {value:g}" for key, value in law.coefficients.items()),
            "the law's" if law.basic else "the runner's",
        )
        for name, law in LAWS.items()
    ]
    parts = [
        "## Rule sets",
        "\n".join(f"- `{each.name}`: {each.note}" for each in sets),
        table(("Key", "Meaning", *(f"`{each.name}`" for each in sets)), rules),
        "## Laws of resistance",
        table(("Name", "Source", "Changes in `[coefficients]`", "Basic resistance"), laws),
    ]
    lead = "[Design rules and resistance](rules.md) says how to choose and change them."
    return page("Every rule and law", lead, parts)
