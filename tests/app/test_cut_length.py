"""The longest cut, by Kutsenko's formula and by rolling."""

import pytest

from optprofile.files.case_file import load_case
from optprofile.operation.long_cuts import cut_length
from optprofile_models.rolling.trajectory import roll_cut

FLAGS = ("--length-m", "--power-m", "--drop-m", "--humping-speed-mps")
OSNOVA_SOUTH = (432.65, 5.85, 4.33, 1.4)


def flags(figures):
    return [word for pair in zip(FLAGS, figures, strict=False) for word in pair]


@pytest.mark.parametrize(
    ("figures", "exact"),
    [
        ((264.75, 4.05, 2.50, 1.4), 20.93),
        ((376.55, 5.05, 3.56, 1.4), 27.33),
        ((302.75, 5.05, 3.56, 1.4), 21.98),
        ((325.15, 5.05, 3.12, 1.4), 26.48),
        (OSNOVA_SOUTH, 30.63),
        ((319.70, 0.65, 1.55, 0.8), 7.34),
        ((383.40, 4.00, 3.14, 1.4), 24.59),
        ((341.30, 4.00, 3.59, 1.4), 19.48),
    ],
)
def test_the_eight_published_humps(cli, figures, exact):
    """Kutsenko's inputs, with his formula worked independently."""
    found = cli("cut-length", *flags(figures), "--json").json
    assert found["exact"] == pytest.approx(exact, abs=0.005)
    assert found["cars"] == int(exact)


@pytest.mark.parametrize(("free_m", "cars"), [(0, 0), (41.75, 2), (41.76, 3), (1000, 30)])
def test_a_cut_must_fit_the_free_track(cli, free_m, cars):
    found = cli("cut-length", *flags(OSNOVA_SOUTH), "--free-length-m", free_m, "--json").json
    assert (found["cars"], round(found["exact"], 2)) == (cars, 30.63)


def test_a_case_gives_the_formula_its_published_inputs(cli):
    found = cli("cut-length", "osnova-south", "--json").json
    inputs = [found[flag[2:].replace("-", "_")] for flag in FLAGS]
    assert inputs == pytest.approx(OSNOVA_SOUTH)
    # The retarders have more power than the hump has height, so the train of 57 cars is the limit.
    assert (found["cars"], found["rolled_cars"], found["rolled_limit"]) == (30, 57, "none")
    assert found["reconstruction"] is True


@pytest.mark.parametrize(("free_m", "cars"), [(100, 7), (600, 43)])
def test_the_free_track_limits_the_rolled_cut_too(free_m, cars):
    """By hand, at 13.92 m a car. A long free track must not count against the retarders."""
    found = cut_length(load_case("large-32"), free_length_m=free_m)
    assert (found.rolled_cars, found.rolled_limit) == (cars, "free_length")


def test_rolling_finds_where_weak_retarders_give_out():
    """A long cut's head runs far down a steep sorting track before its tail has been braked.

    `roll_cut` under full braking is the reference, as the last axle leaves the park position.
    """
    case = load_case("large-32")
    powers = {"main": {"power_m": 0.05}, "park": {"power_m": 0.82}}
    case = case.replace(
        retarders={n: r.replace(**powers[n]) for n, r in case.retarders.items()},
        profile=[*case.profile[:-1], case.profile[-1].replace(grade_permille=6)],
    )
    found = cut_length(case)

    def leaving_mps(cars):
        at_m = 315.75 + (cars - 1) * 13.92 / 2 + 5.25
        cut, braking_m = [case.runners.good] * cars, [0.05] * 5 + [0.82] * 3
        return roll_cut(case, case.route(), cut, "favourable", at_m, braking_m).speed_mps.sum()

    assert (found.rolled_limit, found.rolled_route) == ("braking_power", "hard")
    assert 0 < leaving_mps(found.rolled_cars) <= 5 / 3.6 < leaving_mps(found.rolled_cars + 1)


def test_the_design_point_does_not_change_the_rolled_cut():
    case = load_case("large-32")
    nearer = case.replace(routes=[case.route().replace(design_point_m=330)])
    assert cut_length(nearer).rolled_cars == cut_length(case).rolled_cars


def test_only_the_formula_counts_kutsenko_s_figure_for_a_skate():
    """skates-32 has 4 m on the descent. A skate is 0.8 m in rolling, and 4.4 m in his formula."""
    case = load_case("skates-32")
    assert cut_length(case).power_m == pytest.approx(4 + 4.4)
    own = case.replace(retarders=case.retarders | {"skate": {"power_m": 1.7}})
    assert cut_length(own).power_m == pytest.approx(4 + 1.7)
    feeble = {brake.retarder: {"power_m": 0.05} for brake in case.route().brakes[:2]}
    assert cut_length(case.replace(retarders=feeble)).rolled_cars == 0
    strong = feeble | {"skate": {"power_m": 4.4}}
    assert cut_length(case.replace(retarders=strong)).rolled_cars > 0


def test_the_summary_shows_both_methods(cli):
    assert "Куценка" in cli("cut-length", "small-12", "--lang", "uk").out
    out = cli("cut-length", "small-12").out
    assert "By Kutsenko's method" in out
    assert "By rolling loaded cars" in out


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (flags((300, 4, 0.01, 0.5)), "means nothing"),
        (flags((300, 4, -1, 1.4)), "drop"),
        (flags((300, 0, 3, 1.4)), "braking power"),
        (flags(("nan", 4, 3, 1.4)), "length"),
        (flags((300, 4, 3, "inf")), "humping speed"),
        (flags((3, 4, 3.5, 1.4)), "swapped"),
        (flags((300, 4)), "--drop-m, --humping-speed-mps"),
        (["large-32", "--power-m", 4], "not both"),
        (["large-32", "--free-length-m", -1], "free length"),
        (["--profile", "p.csv"], "needs a case"),
    ],
)
def test_senseless_inputs_are_refused_with_the_cause(cli, words, cause):
    ran = cli("cut-length", *words)
    assert (ran.code, ran.out) == (2, "")
    assert cause in ran.err
