"""Whatever a public function returns has a public type, and so has whatever that holds."""

import dataclasses
import inspect
import typing

import optprofile

PUBLIC = [getattr(optprofile, name) for name in optprofile.__all__]
# What a result keeps for our own use: to draw a figure, or to look a constraint up.
INTERNAL_FIELDS = {("SurveyedTrack", "fit"), ("Constraint", "label")}
# The classes that a user builds or catches.
NOT_RESULTS = {optprofile.Workers, optprofile.ListedCut}


def held_by(kind):
    """The annotations of a result type's public fields and properties."""
    hints = typing.get_type_hints(kind)
    for name, member in inspect.getmembers(kind, lambda member: isinstance(member, property)):
        hints[name] = typing.get_type_hints(member.fget)["return"]
    return [
        hint
        for name, hint in hints.items()
        if not name.startswith("_") and (kind.__name__, name) not in INTERNAL_FIELDS
    ]


def result_types():
    waiting = [typing.get_type_hints(call)["return"] for call in filter(inspect.isfunction, PUBLIC)]
    found = set()
    while waiting:
        hint = waiting.pop()
        waiting += typing.get_args(hint)
        if inspect.isclass(hint) and hint.__module__.startswith("optprofile") and hint not in found:
            found.add(hint)
            if dataclasses.is_dataclass(hint):
                waiting += held_by(hint)
    return found


def test_the_public_classes_are_the_result_types_and_no_others():
    classes = {c for c in PUBLIC if inspect.isclass(c) and not issubclass(c, Exception)}
    assert classes - NOT_RESULTS == result_types()


def test_a_public_name_is_the_name_of_its_class_or_function():
    assert [thing.__name__ for thing in PUBLIC] == optprofile.__all__
