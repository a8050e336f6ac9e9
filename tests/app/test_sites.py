"""The four reconstructions. Published figures are from Kutsenko et al."""

import numpy as np
import pytest

from optprofile import check, example_text, load_case
from optprofile.studies.benchmarking import SITES
from optprofile_models.hump.profile import chainages_m, drops_m
from optprofile_models.hump.rules import hump_type


@pytest.mark.parametrize(
    ("name", "length_m", "drop_m", "power_m"),
    [("osnova-south", 432.65, 4.33, 5.85), ("osnova-north", 325.15, 3.12, 5.05)],
)
def test_osnova_has_the_published_figures(name, length_m, drop_m, power_m):
    case = load_case(name)
    assert case.humping_speed_mps == 1.4
    for retarders in map(case.retarders_on, case.routes):
        park_m = next(r.start_m for r in retarders if not r.on_descent), retarders[-1].end_m
        drops = np.interp(park_m, chainages_m(case.profile), drops_m(case.profile))
        found = (park_m[1], *drops, sum(r.type.power_m for r in retarders))
        assert found == pytest.approx((length_m, drop_m, drop_m, power_m), abs=1e-9)


@pytest.mark.parametrize("name", SITES)
def test_a_site_says_what_it_is(name):
    case = load_case(name)
    invented = not name.startswith("osnova")
    assert "RECONSTRUCTION" in example_text(name).splitlines()[0]
    assert (case.provenance.reconstruction, case.provenance.invented_geometry) == (True, invented)
    assert case.economics.illustrative
    published = [v for v in case.provenance.values if v.status == "published"]
    assert len(published) == (0 if invented else 4)
    marked = {origin.field.split(".")[0] for origin in case.provenance.values}
    assert marked >= set(case.to_data()) - {"format", "name", "provenance"}


@pytest.mark.parametrize("name", SITES)
def test_a_site_has_a_conventional_profile_that_works(name):
    case = load_case(name)
    grades = [element.grade_permille for element in case.profile[:-1]]
    assert grades[0] == 50
    assert all(0 <= step <= 25 for step in -np.diff(grades))
    assert [route.name for route in case.routes] == ["hard", "easy"]
    assert check(case, "coordinate-descent").status == "pass"


def test_the_invented_sites_differ_in_type_and_equipment():
    cases = load_case("darnytsia"), load_case("yasynuvata")
    assert [hump_type(case) for case in cases] == [1, 2]
    first, second = ({brake.retarder for brake in case.routes[0].brakes} for case in cases)
    assert not first & second
