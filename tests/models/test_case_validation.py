"""Bad cases. Each expected message names the field and what would be right."""

import pickle
import tomllib
from copy import deepcopy

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from optprofile.files.examples import example_text
from optprofile_models.errors import CaseError
from optprofile_models.hump.case import Case
from optprofile_models.hump.field_faults import MAX_FAULTS

LARGE = tomllib.loads(example_text("large-32").replace("tracks = 32\n", ""))
GONE = object()
BODY = {"area_m2": 8, "cx_leading": [1.0] * 7}


def changed(changes, data=LARGE):
    """A copy with values set by their paths, such as "routes/0/name"."""
    data = deepcopy(data)
    for path, value in changes.items():
        *outer, last = (int(key) if key.isdigit() else key for key in path.split("/"))
        table = data
        for key in outer:
            table = table[key] if isinstance(key, int) else table.setdefault(key, {})
        if value is GONE:
            del table[last]
        else:
            table[last] = value
    return data


def faults(changes):
    with pytest.raises(CaseError) as refused:
        Case.from_data(changed(changes))
    return [str(fault) for fault in refused.value.faults]


@pytest.mark.parametrize(
    ("path", "value", "expected"),
    [
        (
            "humping_speed_mps",
            6.1,
            "= 6.1: must be at least 0.1 and at most 4 m/s. If this is km/h",
        ),
        ("retarders/main/max_entry_mps", 25.2, "If this is km/h, write 7.00"),
        ("humping_speed_mps", 0.3, "is below limits.min_speed_mps, 0.5"),
        ("humping_speed_mps", "1,7", "= '1,7': must be a number"),
        ("humping_speed_mps", True, "= true: must be a number"),
        ("humping_speed_mps", float("nan"), "= nan: must be a finite number"),
        ("humping_speed_mps", GONE, "humping_speed_mps: is missing. Give the speed"),
        pytest.param("tracks", 16**5000, "tracks = a huge number: must be", id="huge"),
        ("height_m", "auto", 'must be metres above 0 and at most 20, or "free"'),
        ("height_m", float("inf"), "height_m = inf: must be metres"),
        ("format", 2, "this release reads format 1"),
        ("name", "", "name = '': must not be empty"),
        pytest.param("name", "x" * 501, "the limit is 500 characters", id="long"),
        ("limits/min_sped_mps", 1, "unknown key. Did you mean 'min_speed_mps'?"),
        ("routes/0/height_m", 3.2, "routes[1].height_m = 3.2: belongs at the top of the file"),
        ("profile/2/kind", "first brake", "Did you mean 'first_brake'?"),
        ("profile/1/grade_permille", -27, "profile[2].grade_permille = -27: rises"),
        ("profile/1/length_m", -22, "profile[2].length_m = -22: must be at least 0.1"),
        ("profile/1/max_grade_permille", 5, "its least grade, 7‰, is above its greatest, 5‰"),
        ("profile/7/length_m", 4900, "profile: is 5217 m long; the limit is 5000 m"),
        ("profile", [], "profile: has too few entries"),
        ("routes/0/design_point_m", 400, "= 400: lies beyond the profile, which ends at 367 m"),
        ("routes/0/design_point_m", 200, "must not lie before the fouling point at 250 m"),
        ("routes/0/curves/2/length_m", 200, "curves[3].start_m = 232: it ends at 432 m, beyond"),
        ("routes/0/brakes/1/start_m", 70, "overlaps routes[1].brakes[1], whose retarders end at"),
        ("routes/0/brakes/1/start_m", GONE, "routes[1].brakes[2].start_m: is missing"),
        ("routes/0/brakes/0/retarder", "NK-141", "Did you mean 'NK-114'?"),
        ("routes/0/brakes/0/retarder", "КЗПУ", "has two builds"),
        ("routes/0/brakes/0/count", 1.5, "count = 1.5: must be a whole number"),
        ("routes/0/brakes/0", GONE, "the positions are: second, park. They must be"),
        ("routes/0/brakes", "none", "routes[1].brakes = 'none': must be a list"),
        ("retarders/main/power_m", GONE, "is not in the catalogue, so it also needs power_m"),
        ("runners/bad/body", "tanker", "runners.bad.body = 'tanker': is not known. Did you mean"),
        ("traffic/body", "boxcars", "Did you mean 'boxcar'?"),
        ("runners/good/wheelbase_m", 15, "must be at most the car's length, 13.92 m"),
        ("weather/adverse/temperature_c", 258, "must be at least -60 and at most 60"),
        ("bodies/own", BODY | {"cx_leading": [1.0]}, "cx_leading: has too few entries"),
        ("skates/workers", 4, "tracks: is missing"),
    ],
)
def test_one_slip_gives_one_fault(path, value, expected):
    (fault,) = faults({path: value})
    assert expected in fault


@pytest.mark.parametrize(("divisor", "unit"), [(10, "in %"), (1000, "as fractions")])
def test_grades_in_another_unit(divisor, unit):
    grades = [element["grade_permille"] / divisor for element in LARGE["profile"]]
    (fault,) = faults({f"profile/{k}/grade_permille": grade for k, grade in enumerate(grades)})
    assert unit in fault
    assert "write 50 here" in fault


def test_every_fault_comes_at_once():
    found = faults(
        {
            "humping_speed_mps": 6.1,
            "profile/1/grade_permille": -27,
            "profile/3/min_grade_permille": 9,
            "profile/3/max_grade_permille": 8,
            "weather/adverse/wind": 3,
            "routes/0/brakes/1/start_m": 70,
        }
    )
    assert sorted(fault.split(" ")[0] for fault in found) == [
        "humping_speed_mps",
        "profile[2].grade_permille",
        "profile[4].min_grade_permille",
        "routes[1].brakes[2].start_m",
        "weather.adverse.wind",
    ]


@pytest.mark.parametrize(
    ("path", "rows", "expected"),
    [
        ("profile", 201, "profile: has 201 elements; the limit is 200"),
        ("routes", 401, "routes: has 401 routes; the limit is 400"),
        ("routes/0/curves", 193, "routes[1]: has 201 features; the limit is 200"),
    ],
)
def test_limits_are_refused_before_anything_is_read(path, rows, expected):
    assert faults({path: [{"nonsense": 1}] * rows}) == [expected]


def test_a_case_at_the_limits_is_accepted():
    yard = {"kind": "yard", "length_m": 24, "grade_permille": 0.6}
    routes = [LARGE["routes"][0] | {"name": str(number)} for number in range(64)]
    case = Case.from_data(changed({"profile": LARGE["profile"] + [yard] * 192, "routes": routes}))
    assert (len(case.profile), len(case.routes)) == (200, 64)


def test_a_flood_of_faults_is_cut_short():
    found = faults({f"key{number}": 1 for number in range(5000)})
    assert len(found) == MAX_FAULTS + 1
    assert "has more faults" in found[-1]


def test_what_only_looks_wrong_is_accepted():
    case = Case.from_data(
        changed(
            {
                "runners/good": {"wheelbase_m": 0, "length_m": 5},
                "profile/3/grade_permille": -1,
                "profile/3/min_grade_permille": -2,
                "profile/7/grade_permille": -2,
                "routes/0/brakes/0/retarder": "кз-5",
            }
        )
    )
    assert case.retarders_on(case.routes[0])[0].type.name == "KZ-5"


def test_names_of_routes_must_differ():
    assert faults({"routes": LARGE["routes"] * 2}) == [
        "routes[2].name = 'hard': is used twice; names must differ"
    ]


def test_the_error_crosses_to_another_process():
    with pytest.raises(CaseError) as refused:
        Case.from_data(changed({"name": 1}))
    assert pickle.loads(pickle.dumps(refused.value)).faults == refused.value.faults


def paths(value, prefix=""):
    items = value.items() if isinstance(value, dict) else enumerate(value)
    for key, item in items:
        yield f"{prefix}{key}"
        if isinstance(item, dict | list):
            yield from paths(item, f"{prefix}{key}/")


WHOLE = Case.from_data(changed({"bodies/own": BODY, "economics": {}})).model_dump(
    mode="json", exclude_none=True
)
ANY_TOML = st.recursive(
    st.floats() | st.integers() | st.booleans() | st.text(max_size=5) | st.dates(),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=3), inner),
    max_leaves=3,
)


@settings(max_examples=400, deadline=None, derandomize=True, database=None)
@given(st.sampled_from(list(paths(WHOLE))), ANY_TOML | st.sampled_from([GONE, 10**400, -1e308]))
def test_any_value_anywhere_gives_a_case_or_named_faults(path, value):
    try:
        case = Case.from_data(changed({path: value}, WHOLE))
    except CaseError as error:
        said = [fault.field and fault.problem for fault in error.faults]
    else:
        said = [Case.from_data(case.to_data()) == case]
    assert said
    assert all(said)
