"""What lies before the crest and past the design point, and the start of a train."""

from collections.abc import Iterator

from optprofile.base import words
from optprofile.base.language import _, number
from optprofile.checks.bundles import bundle_designs
from optprofile.checks.result import Design, TrainStart
from optprofile.checks.train_start import train_start
from optprofile.output.document import Column, Table, Text, Value
from optprofile_models.hump.case import Case
from optprofile_models.hump.whole_profile import design_point_drop_m, whole_profile

# A profile of whole metres ends a little past the design point, which is not worth a sentence.
_SLIGHT_M, _SLIGHT_DROP_M = 5.0, 0.005


def whole_profile_sentences(design: Design) -> Iterator[Text]:
    if start := train_start(design.case):
        yield start_verdict(start)
        yield Text(start_basis(design.case, start), "note")
    yield from (Text(each) for each in design_point_sentence(design))


def design_point_sentence(design: Design) -> Iterator[str]:
    point = design_point_drop_m(design.case)
    if point and (
        design.profile[-1].end_m - point[0] > _SLIGHT_M
        or abs(design.height_m - point[1]) > _SLIGHT_DROP_M
    ):
        yield _(
            "The height of {height} m is the drop to the profile's end at {end} m. To the farthest "
            "design point, at {at} m, the drop is {drop} m."
        ).format(
            height=number(design.height_m, 3),
            end=number(design.profile[-1].end_m, 2, trim=True),
            at=number(point[0], 2, trim=True),
            drop=number(point[1], 3),
        )


def start_verdict(start: TrainStart) -> Text:
    can = _(
        "The locomotive can start a full train on the approach: that needs {needed} kN, and it "
        "has {force} kN."
    )
    cannot = _(
        "The locomotive CANNOT start a full train on the approach: that needs {needed} kN, and it "
        "has {force} kN."
    )
    needed, force = (number(kn, 1, trim=True) for kn in (start.needed_kn, start.tractive_force_kn))
    sentence = (can if start.met else cannot).format(needed=needed, force=force)
    return Text(sentence, "plain" if start.met else "bad")


def start_basis(case: Case, start: TrainStart) -> str:
    """Every figure of the calculation, so that it can be repeated."""
    given = case.locomotive.model_fields_set if case.locomotive else set()

    def figure(value: float, decimals: int, unit: str, *, is_given: bool) -> str:
        text = f"{number(value, decimals, trim=True)} {unit}"
        return text if is_given else _("{value} (assumed)").format(value=text)

    sentence = _(
        "For the start: a train of {train} and {length}, a locomotive of {engine}, starting "
        "resistance {starting}, curves {curves}. It is hardest with the train's head at chainage "
        "{at} m, on a mean upgrade of {grade}‰."
    ).format(
        train=figure(start.train_mass_t, 0, _("t"), is_given="train_mass_t" in given),
        length=figure(
            start.train_length_m,
            0,
            _("m"),
            is_given="cars_per_train" in case.traffic.model_fields_set,
        ),
        engine=figure(start.locomotive_mass_t, 1, _("t"), is_given="mass_t" in given),
        starting=figure(
            start.starting_resistance_npkn,
            2,
            _("N/kN"),
            is_given="starting_resistance_npkn" in given,
        ),
        curves=figure(
            start.curve_resistance_npkn, 2, _("N/kN"), is_given="curve_resistance_npkn" in given
        ),
        at=number(start.head_at_m, 1, trim=True),
        grade=number(start.upgrade_permille, 2),
    )
    if start.beyond_approach_m:
        beyond = _(
            "The last {length} m of the train stand where the case gives no approach, so the "
            "nearest grade is assumed to go on."
        )
        sentence += " " + beyond.format(length=number(start.beyond_approach_m, 1, trim=True))
    return sentence


def outer_table(design: Design) -> Iterator[Table]:
    """The approach once, and the sorting tracks of each bundle that has its own level."""
    every, crest_m = bundle_designs(design), design.case.crest_level_m or 0.0
    by_bundle = len(every) > 1 and bool(design.case.sorting_tracks)
    rows: list[list[Value]] = [
        [
            grade.number,
            grade.name or words.kind_name(grade.kind),
            *([bundle if grade.number > 0 else None] if by_bundle else []),
            grade.start_m,
            grade.end_m,
            grade.grade_permille,
            crest_m - grade.start_drop_m,
            crest_m - grade.end_drop_m,
        ]
        for bundle, each in enumerate(every, start=1)
        for grade in whole_profile(each.case)
        if grade.number > len(design.profile) or (grade.number < 0 and bundle == 1)
    ]
    columns = [Column(_("No."), 0), Column(_("Element"))]
    columns += [Column(_("Bundle"), 0)] if by_bundle else []
    columns += [Column(title, 2, trim=True) for title in (_("Starts at, m"), _("Ends at, m"))]
    columns += [Column(_("Grade, ‰"), 2)]
    columns += [Column(title, 3) for title in (_("Level at start, m"), _("Level at end, m"))]
    if rows:
        note = _("A rising grade is negative. These elements are no part of the hump's height.")
        yield Table(_("Approach and sorting tracks"), columns, rows, note)
