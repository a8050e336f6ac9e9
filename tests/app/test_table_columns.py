"""Units and qualifiers in headings are honoured or refused, in train lists and runs alike."""

import pytest

from optprofile import InputError, load_case
from optprofile.files.runs import read_runs
from optprofile.files.tables.train_list import read_train

pytestmark = pytest.mark.filterwarnings("ignore::optprofile.OptprofileWarning")
CASE = load_case("large-32")
RUN = {
    "mass": ("Mass, t", "80"),
    "air": ("Temperature, °C", "25"),
    "wind": ("Wind, m/s;Wind from, °", "4;180"),
    "reading": ("Chainage, m;Speed, m/s", "30;5"),
}


def run(tmp_path, **changes):
    headings, cells = zip(("Car;Track", "1;hard"), *(RUN | changes).values(), strict=True)
    (tmp_path / "a.csv").write_text(f"{';'.join(headings)}\n{';'.join(cells)}", "utf-8")
    (car,) = read_runs(tmp_path / "a.csv", CASE)
    air = car.weather
    return (
        car.runner.mass_t,
        air.temperature_c,
        air.wind_mps,
        air.wind_from_deg,
        *car.at_m,
        *car.values,
    )


def train_mass_t(tmp_path, heading, cells):
    (tmp_path / "a.csv").write_text(f"Cars;Track;{heading}\n1;2;{cells}", "utf-8")
    return read_train(tmp_path / "a.csv", 32)[0].car_mass_t


@pytest.mark.parametrize(
    "mass",
    [
        ("Car weight, kN", "784.8"),
        ("weight_kn", "784.8"),
        ("Вага", "784,8 кН"),
        ("Маса, 1000 кг", "80"),
        ("Маса, т/ваг", "80"),
        ("Mass (gross)", "80"),
        ("Маса вагона з вантажем, т", "80"),
        ("Вага вантажу;Брутто", "57;80"),
        ("Тара;Вантаж, т", "23;57"),
        ("Axle load, kN;Axles", "196.2;4"),
        ("Маса, т/вісь;Кількість осей", "20;4"),
        ("Mass, t;Weight, kN", "80;785"),
        ("Mass by waybill;*Mass by scales", "70;80"),
        ("Mass, t;Weight class", "80;heavy"),
        ("Mass of a 4-axle car;Axles", "80;4"),
        ("Маса 4-вісного вагона, т", "80"),
        ("Mass, t;Max gross weight, t", "80;94"),
    ],
    ids=str,
)
def test_one_mass_in_both_tables(tmp_path, mass):
    assert (train_mass_t(tmp_path, *mass), run(tmp_path, mass=mass)[0]) == pytest.approx((80, 80))


@pytest.mark.parametrize(
    ("mass", "cause"),
    [
        (("Маса вантажу, т", "62"), "gives the load, not the car"),
        (("Weight of the load", "62"), "gives the load, not the car"),
        (("Tare, t", "23"), "gives the empty car"),
        (("Empty weight, t", "23"), "gives the empty car"),
        (("Mass per axle, t", "20"), "is per axle"),
        (("Mass per bogie, t", "40"), "not the mass of a car"),
        (("Mass, cwt", "80"), "given as cwt"),
        (("Mass, t/m", "8"), "given as t/m"),
        (("Mass, t", "785 kN"), "not in the unit of its heading"),
        (("Mass by waybill;Mass by scales", "70;80"), r"Type \*"),
    ],
    ids=str,
)
def test_one_refusal_in_both_tables(tmp_path, mass, cause):
    with pytest.raises(InputError, match=cause):
        train_mass_t(tmp_path, *mass)
    with pytest.raises(InputError, match=cause):
        run(tmp_path, mass=mass)


@pytest.mark.parametrize(
    "change",
    [
        {"wind": ("Вітер, км/г;Wind towards, °", "14,4;0")},
        {"wind": ("wind_kmh;wind_to_deg", "14,4;0")},
        {"wind": ("Wind speed km/h;Wind direction", "14,4;180")},
        {"wind": ("Wind;Wind gust;Wind direction relative to track", "4;9;180")},
        {"wind": ("Wind;Wind angle to the track", "4;180")},
        {"wind": ("Head wind, m/s", "-4")},
        {"wind": ("Попутний вітер", "4")},
        {"air": ("T, K", "298.15")},
        {"air": ("t, °С", "25")},
        {"air": ("Temp (F);Rail temperature", "77;40")},
        {"reading": ("Speed at 98.4252 ft, km/h", "18")},
        {"reading": ("Speed (30 m)", "5")},
        {"reading": ("v30m", "5")},
        {"reading": ("Car length;Distance;Speed;Speed, km/h", "14;30;5;18")},
        {"reading": ("ПК;+;Speed", "0;30;5")},
        {"reading": ("Position;Speed;Speed limit", "30;5;7")},
    ],
    ids=str,
)
def test_one_run(tmp_path, change):
    assert run(tmp_path, **change) == pytest.approx((80, 25, 4, 180, 30, 5))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"wind": ("Вітер, бали;Wind from", "3;180")}, "Beaufort"),
        ({"wind": ("Wind;Wind from (true north)", "3;180")}, "by the compass"),
        ({"wind": ("Wind;Wind from", "3;NW")}, "'NW' is not a number"),
        ({"wind": ("Crosswind;Wind from", "3;0")}, "whole wind"),
        ({"air": ("Temperature;Snow, cm", "-5;3")}, "give it in N/kN"),
        ({"air": ("Rail temperature", "40")}, "of the air"),
        ({"reading": ("Chainage;Speed m/h", "30;5")}, "given as m/h"),
        ({"reading": ("Chainage;Time between sensors", "30;5")}, "one clock"),
        ({"reading": ("Distance to the end;Speed", "30;5")}, "from the crest"),
        ({"mass": ("Cars;Cut mass", "2;80")}, "single cars"),
    ],
    ids=str,
)
def test_a_run_that_would_be_misread_is_refused(tmp_path, change, cause):
    with pytest.raises(InputError, match=cause):
        run(tmp_path, **change)
