"""Design weather from a station's records. All records here are invented."""

import gzip
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest

from optprofile import InputError, OptprofileWarning, example_text, height, load_case, weather
from optprofile.files.weather_table.reading import read_records
from optprofile_models.climate.records import durations_h
from optprofile_models.hump.profile import chainages_m
from optprofile_models.rolling.trajectory import roll_runner
from tree_cases import tree_case

pytestmark = pytest.mark.filterwarnings(
    "ignore:(These months|The records cover|.* has no headings)"
)
SMALL, START = load_case("small-12"), datetime(2020, 1, 1)


def station(tmp_path, rows):
    """Rows of hours from the start, °C, m/s and a compass direction."""
    lines = [f"{START + timedelta(hours=h)};{c};{mps};{deg}" for h, c, mps, deg in rows]
    path = tmp_path / "station.csv"
    path.write_text("\n".join(["Time;Temperature, °C;Wind, m/s;Wind direction", *lines]), "utf-8")
    return path


def read(tmp_path, text, encoding="utf-8", pack=bytes):
    (tmp_path / "a.csv").write_bytes(pack(text.encode(encoding)))
    return np.array(read_records([tmp_path / "a.csv"])[0]).T


def bad_run(case, route, **air):
    adverse = case.weather.adverse.replace(**air)
    own = case.model_copy(update={"weather": case.weather.model_copy(update={"adverse": adverse})})
    return roll_runner(own, route, case.runners.bad, "adverse", route.design_point_m)


@pytest.mark.parametrize(
    ("turn_deg", "head", "tail", "from_deg"), [(80, "N", "S", 90), (-80, "S", "N", -90)]
)
def test_the_wind_turns_with_a_curved_route(tmp_path, turn_deg, head, tail, from_deg):
    """Cars start to the east. After a left turn they run north, so a north wind is against them."""
    curve = {"start_m": 5, "length_m": 60, "turn_deg": turn_deg}
    case = SMALL.replace(routes=[SMALL.routes[0].replace(curves=[curve])], azimuth_deg=90)
    found = weather(case, station(tmp_path, [(0, 0, 3, "N"), (1, 0, 3, "S")]))
    compass_deg, recorded = {"N": 0, "S": 180}, {"N": "2020-01-01 00:00", "S": "2020-01-01 01:00"}
    assert (found.adverse_recorded, found.favourable_recorded) == (recorded[head], recorded[tail])
    assert (found.adverse.compass_deg, found.adverse.wind_from_deg) == (compass_deg[head], from_deg)
    assert found.favourable.compass_deg == compass_deg[tail]
    against, behind = (
        bad_run(found.case, case.routes[0], wind_from_deg=deg).speed_mps.sum()
        for deg in (from_deg, -from_deg)
    )
    assert found.adverse.speed_mps == against < behind


def test_the_answer_is_that_of_rolling_every_record(tmp_path):
    """The reference rolls each record on each route with `roll_runner`, and sorts them."""
    case, random = load_case("two-routes").replace(rolling="axles"), np.random.default_rng(1)
    drawn = random.uniform((-25, 0.1, 0), (30, 11, 359), (400, 3)).round(1).tolist()
    path = station(tmp_path, [(k, *row) for k, row in enumerate(drawn)])
    found = weather(case, path, azimuth_deg=200, share_percent=5)

    def reach(celsius, mps, deg):
        air = {"temperature_c": celsius, "wind_mps": mps, "wind_from_deg": 200 - deg}
        runs = ((bad_run(case, r, **air), r.design_point_m) for r in case.routes)
        return min(u.stopped_at_m - end if u.stopped_at_m else u.speed_mps[0] for u, end in runs)

    reaches = np.array([reach(*row) for row in drawn])
    # 20 of the 400 hours are worse.
    assert drawn[reaches.argsort()[20]] == pytest.approx(
        [found.adverse.temperature_c, found.adverse.wind_mps, found.adverse.compass_deg]
    )
    assert 20 < (reaches < 0).sum() < 380
    assert found.stopping_h_per_year == pytest.approx(8766 * (reaches < 0).mean())


def test_shares_are_of_time_and_not_of_rows(tmp_path):
    """A gale is reported every 10 minutes: 13 of 113 rows, but 5 of 305 hours."""
    calm = [(3 * k, 0, 0, "calm") for k in range(100)]
    gale = [(300 + k / 6, 0, 20, "E") for k in range(13)]
    path = station(tmp_path, [*calm, *gale, (305, 0, 0, "calm")])
    found = weather(SMALL, path, azimuth_deg=90, share_percent=2)
    assert found.adverse.wind_mps == 0
    assert found.stopping_h_per_year == pytest.approx(8766 * 5 / 308)
    assert found.rose[4].shares_percent[3] == pytest.approx(500 / 308)
    assert found.calm_percent == pytest.approx(100 - 500 / 308)
    assert weather(SMALL, path, azimuth_deg=90, share_percent=1).adverse.wind_mps == 20


def test_a_gap_counts_for_nothing_and_a_repeated_time_once():
    at_h = np.array([0, 1, 2, 2, 1000, 1003, 1006.0])
    assert durations_h(at_h).tolist() == [1, 1, 0.5, 0.5, 3, 3, 3]


def test_a_variable_wind_blows_from_every_point(tmp_path):
    rows = [(0, 0, 9, "variable wind direction"), (1, 0, 1, "N"), (2, 0, 1, "N"), (3, 0, 0, "")]
    found = weather(SMALL, station(tmp_path, rows), azimuth_deg=0)
    assert (found.variable_percent, found.calm_percent) == (25, 25)
    assert abs(found.adverse.wind_from_deg) < 45
    assert abs(found.favourable.wind_from_deg) > 135


STATION = "T;Po;P;Pa;U;DD;Ff;ff10;ff3;N;WW;W1;W2;Tn;Tx;Cl;Nh;H;Cm;Ch;VV;Td;RRR;tR;E;Tg;E';sss"
AIRPORT = "T;P0;P;U;DD;Ff;ff10;WW;W'W';c;VV;Td"
RP5 = {
    "Local time in Wind River (airport)": (
        "Wind blowing from the east-northeast|Calm, no wind|variable wind direction|"
        "Wind blowing from the south-west"
    ),
    "Місцевий час у Києві": (
        "Вітер, що дме зі східно-північного сходу|Штиль, безвітря|Змінний напрямок|"
        "Вітер, що дме з південного заходу"
    ),
    "Местное время в Киеве": (
        "Ветер, дующий с востоко-северо-востока|Штиль, безветрие|Переменное направление|"
        "Ветер, дующий с юго-запада"
    ),
}
# Hours from 1970 to 2020, then as the rows say.
EXPECTED = np.array([[9, -3.5, 5, 67.5], [6, -4, 0, np.nan], [3, 1, 2, np.nan], [0, 2, 10, 225]])
EXPECTED[:, 0] += 18262 * 24


@pytest.mark.parametrize("form", [STATION, AIRPORT])
@pytest.mark.parametrize("time", RP5)
def test_rp5(tmp_path, time, form):
    lines = ["# Weather station Kyiv, Ukraine, WMO_ID=33345, all days", "# Encoding: ANSI", "#"]
    lines.append(";".join(f'"{name}"' for name in (time, *form.split(";"))))
    for hour, row, words in zip((9, 6, 3, 0), EXPECTED, RP5[time].split("|"), strict=True):
        own = {"T": row[1], "Ff": int(row[2]), "DD": words}
        cells = [f"01.01.2020 0{hour}:00", *(own.get(name, 17) for name in form.split(";"))]
        lines.append("".join(f'"{cell}";' for cell in cells))
    np.testing.assert_array_equal(read(tmp_path, "\r\n".join(lines), "cp1251"), EXPECTED)


@pytest.mark.parametrize(
    ("head", "line"),
    [
        ("", "2020-01-01,{0},{1},-9,80,,,{3},{2},,1013,,"),
        (
            "time,temp,dwpt,rhum,prcp,snow,wdir,wspd,wpgt,pres,tsun,coco",
            "2020-01-01 0{0}:00:00,{1},-9,80,,,{3},{2},,1013,,",
        ),
        (
            "year,month,day,hour,temp,temp_source,wdir,wdir_source,wspd,wspd_source,wpgt",
            "2020,1,1,{0},{1},metar,{3},metar,{2},metar,50",
        ),
    ],
)
def test_meteostat(tmp_path, head, line):
    rows = [(9, -3.5, 18, 67.5), (6, -4, 0, ""), (3, 1, 7.2, ""), (0, 2, 36, 225), (1, "", 5, 10)]
    text = "\n".join([head, *(line.format(*row) for row in rows)])
    np.testing.assert_allclose(read(tmp_path, text, pack=gzip.compress), EXPECTED)


def test_a_workbook_with_real_dates(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Дата", "Час", "Температура, °C", "Напрямок вітру", "Швидкість вітру, м/с"])
    winds = ("СхПнСх", "штиль", "змінний", "ПдЗх")
    for hour, row, wind in zip((9, 6, 3, 0), EXPECTED, winds, strict=True):
        book.active.append([START, START.replace(hour=hour).time(), row[1], wind, row[2]])
    book.active.append(["Разом", None, -4.5, None, 17])
    book.save(tmp_path / "a.xlsx")
    np.testing.assert_array_equal(np.array(read_records([tmp_path / "a.xlsx"])[0]).T, EXPECTED)


@pytest.mark.parametrize(
    ("head", "line", "said"),
    [
        ("time,tavg,tmin,wdir,wspd", "2020-01-0{0},1,0,90,5", "hourly"),
        ("date,temp,wdir,wspd", "2020-01-0{0},1,90,5", "hourly"),
        ("Time;T;Wind;Wind direction", "01.01.2020 0{0}:00;1;5;N", "names no unit"),
        ("Time;T;Ff;DD", "01/02/2020 0{0}:00;1;5;N", "day from the month"),
        ("Time;T;Ff;DD", "01.01.2020 0{0}:00;1;5;to the north", "comes from"),
        ("Time;T;Ff;DD", "01.01.2020 0{0}:00;1;5;2{0}", "Give degrees"),
        ("Time;T;Ff;DD", "01.01.2020 0{0}:00;85;5;N", "unit right"),
        ("", "01.01.2020;{0};1;2;3;4;5;6;7;8", "no weather records"),
        ("Time;T;Ff", "01.01.2020 0{0}:00;1;5", "no weather records"),
    ],
)
def test_what_could_be_misread_is_refused(tmp_path, head, line, said):
    with pytest.raises(InputError, match=said):
        read(tmp_path, "\n".join([head, *map(line.format, range(1, 10))]))


def test_a_rare_slip_is_left_out_and_a_missing_season_is_told(tmp_path):
    path = station(tmp_path, [(k, 0, 999 if k == 7 else 2, "N") for k in range(200)])
    with pytest.warns(OptprofileWarning) as heard:
        found = weather(SMALL, path, azimuth_deg=0)
    assert (found.records, found.rows_left_out) == (199, 1)
    assert "row 9" in str(heard[0].message)
    assert "none: 2, 3, 4" in str(heard[1].message)


def test_a_map_knows_north_and_a_drawing_offers_it(tmp_path):
    """A heading of 120° from the east, anticlockwise, is 30° west of north."""
    path, case = station(tmp_path, [(0, 0, 3, "N"), (1, 0, 3, "S")]), tree_case()
    case = case.replace(plan=case.plan.replace(heading_deg=120))
    with pytest.raises(InputError, match="points north, it is 330"):
        weather(case, path)
    with pytest.warns(OptprofileWarning) as heard:
        found = weather(case.replace(provenance={"openstreetmap": True}), path)
    assert found.case.azimuth_deg == 330
    assert "from the map" in str(heard[0].message)


@pytest.mark.parametrize("name", ["new.toml", "new.xlsx"])
def test_the_command_writes_the_case_and_replaces_nothing(cli, tmp_path, name):
    old = '\n[provenance]\nvalues = [{ field = "weather", status = "assumed" }]\n'
    (given := tmp_path / "a.toml").write_text("# Mine\n" + example_text("large-32") + old, "utf-8")
    records = station(tmp_path, [(0, -20, 7, "NE"), (1, 30, 6, "W")])
    line = ("weather", given, records, "--azimuth-deg", "90", "--out")
    ran = cli(*line, tmp_path / name)
    assert ran.code == 0
    assert "no norm's" in " ".join(ran.out.split())
    assert (tmp_path / "new-wind.png").read_bytes().startswith(b"\x89PNG")
    case = load_case(tmp_path / name)
    snow = {"snow_npkn": load_case(given).weather.adverse.snow_npkn}
    air = {"temperature_c": -20, "wind_mps": 7, "wind_from_deg": 45}
    assert (case.weather.adverse.to_data(), case.azimuth_deg) == (air | snow, 90)
    assert [row.status for row in case.provenance.values] == ["inferred", "assumed"]
    cli("convert", tmp_path / name, tmp_path / "back.toml")
    assert "# Mine" in (tmp_path / "back.toml").read_text("utf-8")
    assert "already exists" in cli(*line, tmp_path / name).err
    assert "is an input" in cli(*line, given, "--overwrite").err


@pytest.mark.parametrize("key", ["wind_rose", "weathers"])
def test_both_heights_serve_the_further_weathers(key):
    """They are the heights of the case that has the worse weather as its adverse one."""
    case, wind = load_case("two-routes"), {"wind_mps": 7, "wind_from_deg": 30}
    worse = case.weather.adverse.replace(**wind)
    further = wind if key == "wind_rose" else worse.to_data() | {"name": "gale"}
    found = height(case.replace(robust={key: [further]}))
    alone = height(case.replace(weather=case.weather.replace(adverse=worse)))
    assert found.customary_height_m == alone.customary_height_m > height(case).customary_height_m
    assert found.least_height_m == pytest.approx(alone.least_height_m, abs=1e-3)
    assert min(route.arrival_mps for route in found.routes) == pytest.approx(0.5, abs=0.01)


def test_the_least_height_keeps_the_margin_of_levels():
    """The reference builds every corner of the levels, and rolls it."""
    windy = SMALL.weather.replace(adverse=SMALL.weather.adverse.replace(wind_mps=9))
    case = SMALL.replace(weather=windy, margins={"level_m": 0.02})
    grades, lengths_m = height(case).least_grades_permille, np.diff(chainages_m(case.profile))
    speeds_mps = []
    for highs in np.ndindex(*[2] * (len(grades) + 1)):
        built = grades - 1000 * np.diff(0.04 * np.array(highs)) / lengths_m
        pairs = zip(case.profile, built, strict=True)
        profile = tuple(each.model_copy(update={"grade_permille": i}) for each, i in pairs)
        run = bad_run(case.model_copy(update={"profile": profile}), case.routes[0])
        speeds_mps.append(run.speed_mps.sum())
    assert min(speeds_mps) == pytest.approx(0.5, abs=0.01)
