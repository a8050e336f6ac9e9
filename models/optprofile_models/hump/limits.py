"""The limits that a design must keep, and the data of a skate position."""

from optprofile_models.hump.fields import ASSUMED, Count, Flag, Number, Section, entry


class Limits(Section):
    park_exit_speed_mps: Number = entry(
        "the speed at which the good runner leaves the park position",
        1.4,
        source=ASSUMED,
        ge=0,
        le=4,
    )
    interval_reserve_s: Number = entry(
        "the least interval at a switch or the fouling point", 1.0, source=ASSUMED, ge=0, le=60
    )
    min_speed_mps: Number = entry(
        "the least speed of either runner", 0.5, source=ASSUMED, ge=0, le=4
    )
    max_grade_step_permille: Number = entry(
        "the greatest difference of neighbouring grades", 25.0, source="Ohar", ge=0, le=200
    )
    concave: Flag = entry("whether no element up to the switch zone may steepen", False)
    max_crest_break_permille: Number = entry(
        "the greatest sum of the approach and first grades", 55.0, source=ASSUMED, gt=0, le=200
    )
    height_tolerance_m: Number = entry("how far the drop may be from the height", 0.0, ge=0, le=1)
    max_shift_m: Number = entry(
        "how far a grade break may move when lengths are free", 10.0, source=ASSUMED, ge=0, le=100
    )
    min_element_length_m: Number = entry(
        "the least length to which an element may shrink", 15.0, source=ASSUMED, ge=1, le=200
    )


class Skates(Section):
    """How a park position of type `skate` is worked."""

    workers: Count | None = entry("the workers who share the tracks", None, ge=1, le=200)
    control_zone_m: Number = entry(
        "the zone before the skate thrower that a worker watches",
        25.0,
        source="Hrevtsov",
        gt=0,
        le=200,
    )
    exit_speed_mps: Number = entry(
        "a cut's speed as its last axle passes the thrower", 1.0, source="Hrevtsov", gt=0, le=4
    )
    walking_speed_mps: Number = entry("a worker's speed", 1.5, source=ASSUMED, gt=0, le=4)
    track_spacing_m: Number = entry("the spacing of tracks", 5.3, source=ASSUMED, gt=0, le=20)
    judging_time_s: Number = entry(
        "the time to judge a cut that needs no braking", 3.0, source=ASSUMED, ge=0, le=60
    )
