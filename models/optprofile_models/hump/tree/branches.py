"""The `[plan]` table: branches of track, each of which ends in a turnout or is a sorting track."""

from typing import Any, Literal

from optprofile_models.errors import Message
from optprofile_models.hump.angles import (
    ANGLE_SLACK_DEG,
    Angle,
    TurnoutType,
    Worked,
    frog_deg,
    is_symmetric,
    refusal,
)
from optprofile_models.hump.fields import (
    ASSUMED,
    MAX_CHAINAGE_M,
    Flag,
    Name,
    Number,
    Section,
    entry,
)
from optprofile_models.hump.plan import (
    MAX_FEATURES,
    RADIUS_ERROR,
    SECTION_FROM_M,
    SECTION_TO_M,
    SHORTEST_TURN_M,
    SYMMETRIC,
    Brake,
    arc_values,
)

MAX_TRACKS = 200
MAX_BRANCHES = 2 * MAX_TRACKS - 1
MAX_LEADS = 6
CREST_KEYS = ("crest_x_m", "crest_y_m", "heading_deg")
_Hand = Literal["left", "right"]


class Piece(Worked):
    """A straight has a length alone, and a bend with no arc an angle alone. A curve has both."""

    length_m: Number = entry("the length of a straight or a curve", None, gt=0, le=MAX_CHAINAGE_M)
    radius_m: Number | None = entry("a curve's radius", None, ge=10, le=1e6)
    radius_error_m: Number | None = entry(RADIUS_ERROR, None, ge=0)
    turn_deg: Angle = entry(
        "the angle a curve turns, positive to the left: 4.73 or 4°43′50″", None, ge=-180, le=180
    )
    side: _Hand | None = entry("the way a curve turns, in place of the angle's sign", None)
    trailing: Flag | None = entry("true for the centre of a trailing turnout", None)

    def _worked_out(self) -> dict[str, Any]:
        if self.trailing:
            if self.length_m or self.radius_m:
                problem = Message("marks a turnout's centre, so give its angle alone")
                raise refusal("trailing", problem)
            return arc_values(0.0, self.turn_deg or 0.0, None, self.side)
        if self.radius_m is None and self.side is None and self.length_m and not self.turn_deg:
            return {"turn_deg": 0.0}
        if self.radius_m is None and not self.length_m:
            if not self.turn_deg:
                problem = Message("is missing. Give a length, or a radius and an angle.")
                raise refusal("length_m", problem)
            return arc_values(0.0, self.turn_deg, None, self.side)
        return arc_values(self.length_m, self.turn_deg, self.radius_m, self.side)


class Turnout(Worked):
    """It stands at its centre. `left_deg` and `right_deg` are numbers however it was given."""

    type: TurnoutType | None = entry("its type, such as 1/6, in place of the two angles", None)
    left: Name = entry("the name of its left branch, looking downhill")
    right: Name = entry("the name of its right branch")
    side: _Hand | None = entry("the branch that turns off, where the other goes straight on", None)
    symmetric: Flag | None = entry(SYMMETRIC, None)
    left_deg: Angle = entry("the left branch's turn, positive to the left", None, ge=-45, le=45)
    right_deg: Angle = entry("the right branch's turn, positive to the left", None, ge=-45, le=45)
    section_from_m: Number = entry(
        "how far before the centre its insulated section starts",
        SECTION_FROM_M,
        source=ASSUMED,
        ge=0,
        le=100,
    )
    section_to_m: Number = entry(
        "how far before the centre that section ends", SECTION_TO_M, source=ASSUMED, ge=-50, le=100
    )

    def _worked_out(self) -> dict[str, Any]:
        if self.section_from_m - self.section_to_m < SHORTEST_TURN_M:
            problem = Message("must be above section_to_m, {0:g}", self.section_to_m)
            raise refusal("section_from_m", problem)
        given = {
            k: getattr(self, k) for k in ("left_deg", "right_deg") if vars(self)[k] is not None
        }
        if self.type is None:
            if len(given) < 2:
                problem = Message('is missing. Give "1/6" or the like, or the two angles.')
                raise refusal("type", problem)
            if self.left_deg < self.right_deg:
                problem = Message("must not be above left_deg; a right turn is negative")
                raise refusal("right_deg", problem)
            return {}
        angle_deg = frog_deg(self.type)
        if is_symmetric(self.type, False if self.side and not self.symmetric else self.symmetric):
            if self.side:
                raise refusal("side", Message("a symmetric turnout turns both ways; keep one"))
            left_deg = angle_deg / 2
        elif self.side is None:
            problem = Message('is missing. Say which branch turns off: "left" or "right".')
            raise refusal("side", problem)
        else:
            left_deg = angle_deg if self.side == "left" else 0.0
        angles = {"left_deg": left_deg, "right_deg": left_deg - angle_deg}
        for key, own_deg in given.items():
            if abs(own_deg - angles[key]) > ANGLE_SLACK_DEG:
                problem = Message("disagrees with the type, which gives {0:.2f}°", angles[key])
                raise refusal(key, problem)
        return angles | given


class Branch(Section):
    """Track from the crest or a turnout's centre, to the next turnout's centre or its end."""

    name: Name = entry("the branch's name; with no turnout, that of its sorting track")
    pieces: tuple[Piece, ...] = entry(
        "its straights and curves, downhill", min_length=1, max_length=MAX_FEATURES
    )
    brakes: tuple[Brake, ...] = entry("the brake positions on it", (), max_length=10)
    turnout: Turnout | None = entry("the turnout at its end", None)
    joins: Name | None = entry("the branch that its end runs into, in place of a turnout", None)
    snow_from_m: Number | None = entry(
        "where snow starts on the tracks behind it; by default after the last descent position",
        None,
        ge=0,
        le=MAX_CHAINAGE_M,
    )
    design_point_m: Number | None = entry(
        "the design point of the tracks behind it; by default as the rule set places it",
        None,
        gt=0,
        le=MAX_CHAINAGE_M,
    )


class Lead(Section):
    """One of a hump's crests. Leads count from 1, in the order in which they are given."""

    branch: Name = entry("the branch that starts at its crest")
    crest_x_m: Number = entry("the crest's x in the drawing", 0.0, ge=-1e9, le=1e9)
    crest_y_m: Number = entry("the crest's y in the drawing", 0.0, ge=-1e9, le=1e9)
    heading_deg: Number = entry(
        "the direction downhill at the crest, anticlockwise from x", 0.0, ge=-360, le=360
    )


class Plan(Section):
    """The whole throat. Without `leads`, the branch that no turnout names starts at the crest."""

    branches: tuple[Branch, ...] = entry("the branches, in any order", min_length=1)
    leads: tuple[Lead, ...] = entry("the crests, if there are several", (), max_length=MAX_LEADS)
    fouling_spacing_m: Number = entry(
        "the distance between centre lines at a fouling point", 4.1, source=ASSUMED, ge=2, le=10
    )
    crest_x_m: Number = entry("the crest's x in the drawing", 0.0, ge=-1e9, le=1e9)
    crest_y_m: Number = entry("the crest's y in the drawing", 0.0, ge=-1e9, le=1e9)
    heading_deg: Number = entry(
        "the direction downhill at the crest, anticlockwise from x", 0.0, ge=-360, le=360
    )
