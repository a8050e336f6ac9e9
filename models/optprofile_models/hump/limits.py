"""The limits that a design must keep, and the data of a skate position."""

from typing import Self

from optprofile_models.hump.fields import ASSUMED, Count, Flag, Number, Section, entry
from optprofile_models.hump.rule_set import RuleSet, default_limit


class Limits(Section):
    park_exit_speed_mps: Number = default_limit("park_exit_speed_mps", ge=0, le=4)
    interval_reserve_s: Number = default_limit("interval_reserve_s", ge=0, le=60)
    min_speed_mps: Number = default_limit("min_speed_mps", ge=0, le=4)
    max_grade_step_permille: Number = default_limit("max_grade_step_permille", ge=0, le=200)
    concave: Flag = default_limit("concave")
    max_crest_break_permille: Number = default_limit("max_crest_break_permille", gt=0, le=200)
    height_tolerance_m: Number = entry("how far the drop may be from the height", 0.0, ge=0, le=1)
    max_level_difference_m: Number = entry(
        "how far the levels of neighbouring bundles may differ", 0.2, source=ASSUMED, ge=0, le=5
    )
    max_shift_m: Number = default_limit("max_shift_m", ge=0, le=100)
    min_element_length_m: Number = default_limit("min_element_length_m", ge=1, le=200)
    descent_power: Number = default_limit("descent_power", ge=0, le=10)
    curve_clearance: Flag = default_limit("curve_clearance")

    def under(self, rules: RuleSet) -> Self:
        """These limits, with the rule set's value for each that is not given."""
        shared = type(self).model_fields.keys() & RuleSet.model_fields.keys()
        return self.with_defaults({key: rules.rule(key).value for key in shared})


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
