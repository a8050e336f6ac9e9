"""The rule sets, listed or written out to be edited."""

from dataclasses import dataclass, field
from pathlib import Path

from optprofile.base import events
from optprofile.base.out_folder import PathLike, guard_target, write_files
from optprofile.base.results import NOT_IN_JSON
from optprofile.files.case_file import as_path
from optprofile.files.case_text import toml_text
from optprofile.files.rule_file import names_a_file, no_such_set, read_rules
from optprofile_models.errors import InputError, Message, either
from optprofile_models.hump.rule_set import RULE_SET_NAMES, RuleSet, bundled_rules, bundled_text


@dataclass(frozen=True)
class ListedRule:
    """One rule. The unit of `value` is in its `key`."""

    key: str
    meaning: str
    value: float | bool
    source: str
    clause: str


@dataclass(frozen=True)
class ListedRuleSet:
    """One set. `text` is the set as a TOML file."""

    name: str
    note: str | None
    rules: tuple[ListedRule, ...]
    text: str = field(metadata=NOT_IN_JSON, repr=False)


@dataclass(frozen=True)
class RuleListing:
    """The sets that were asked for, and the file that was written."""

    sets: tuple[ListedRuleSet, ...]
    written: str | None = None


def rules(
    name: PathLike | None = None, *, out: PathLike | None = None, overwrite: bool = False
) -> RuleListing:
    """List the bundled sets of design rules, or give one set to edit.

    Args:
        name: A bundled set, or a rule file of your own. Without it, every bundled set is listed.
        out: The .toml or .xlsx file to write the set to.
        overwrite: Whether `out` may replace a file, as in `convert`. An input is never replaced.

    Returns:
        The sets, each rule with its meaning, value, source and clause.

    Raises:
        InputError: There is no such set, its file has faults, or `out` cannot be written.

    Example:
        >>> import optprofile
        >>> [each.name for each in optprofile.rules().sets]
        ['ohar-2002', 'customary-1520']
        >>> optprofile.rules("customary-1520", out="my-rules.toml").written
        'my-rules.toml'
    """
    if name is None:
        if out is not None:
            raise InputError(Message("Name the set to write: {0}.", either(RULE_SET_NAMES)))
        return RuleListing(tuple(_listed(*_bundled(each)) for each in RULE_SET_NAMES))
    path, inputs = as_path(name, Message("rule set")), list[Path]()
    if names_a_file(name, path):
        (chosen, notes), inputs = read_rules(path), [path]
        text = toml_text(chosen.to_data())
        for note in notes:
            events.warn(note)
    else:
        chosen, text = _bundled(str(name))
    if out is None:
        return RuleListing((_listed(chosen, text),))
    from optprofile.files.case_workbook.writing import rules_workbook_bytes

    target = as_path(out, Message("file to write"))
    guard_target(target, overwrite, inputs)
    content = rules_workbook_bytes(chosen) if target.suffix.lower() == ".xlsx" else text.encode()
    write_files(target.parent, {target.name: content}, inputs)
    return RuleListing((_listed(chosen, text),), str(target))


def _bundled(name: str) -> tuple[RuleSet, str]:
    if name not in RULE_SET_NAMES:
        raise no_such_set(name)
    return bundled_rules(name), bundled_text(name)


def _listed(chosen: RuleSet, text: str) -> ListedRuleSet:
    rows = (
        ListedRule(key, about, r.value, r.source, r.clause) for key, about, r in chosen.each_rule()
    )
    return ListedRuleSet(chosen.name, chosen.note, tuple(rows), text)
