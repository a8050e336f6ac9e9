"""`profile.png`: its curves against the replay, and its labels against each other."""

from itertools import combinations

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

from optprofile import check, load_case
from optprofile.base import words
from optprofile.base.language import speaking
from optprofile.checks.governing import deciding_routes, sizing_plan
from optprofile.output.figures.plan_runs import plan_run
from optprofile.output.figures.profile_figure import profile_png
from optprofile.output.lettering import fitted, spread, text_width, wrapped
from output_cases import solved


@pytest.fixture
def labels(monkeypatch):
    """Draws a figure, and gives its size and each text with the box that it was drawn in."""
    drawn, sizes = {}, []
    draw_text, save = Text.draw, Figure.savefig

    def note_text(text, renderer):
        draw_text(text, renderer)
        if text.get_visible() and text.get_text():
            box = text.get_window_extent(renderer).frozen()
            drawn[id(text)] = (
                text.get_text(),
                box.transformed(text.figure.dpi_scale_trans.inverted()),
            )

    def note_size(figure, *arguments, **options):
        sizes.append(figure.get_size_inches())
        save(figure, *arguments, **options)

    monkeypatch.setattr(Figure, "savefig", note_size)

    def of(name, lang):
        with speaking(lang):
            monkeypatch.setattr(Text, "draw", note_text)
            profile_png(solved(name))
        return sizes[0], list(drawn.values())

    return of


def test_curves_pass_through_the_replayed_speeds():
    result = solved("two-routes")
    for plan in result.plans:
        run = plan_run(result.case, plan, "good")
        at_m = [use.end_m for use in plan.retarders]
        replayed_mps = [use.exit_mps for use in plan.retarders]
        assert np.interp(at_m, run.at_m, run.speed_mps) == pytest.approx(replayed_mps, abs=1e-4)


def test_the_energy_line_ends_at_the_park_power():
    result = solved("large-32")
    run = plan_run(result.case, sizing_plan(result, "hard"), "good")
    # The park position ends at 315.75 m, 1.25 m before a break that is 3.432 m below the crest.
    level_m, kept_m = -3.432 + 0.0015 * 1.25, 1.4**2 * (1 + 0.42 * 4 / 85) / (2 * 9.81)
    assert run.energy_level_m[-1] - level_m - kept_m == pytest.approx(result.park_power_m, abs=1e-4)


def test_a_real_car_is_drawn_from_its_release_on_the_rounded_crest():
    result = check(load_case("large-32").replace(rolling="axles"))
    run = plan_run(result.case, sizing_plan(result), "good")
    # A separate implementation lets the good runner go at -8.6 m.
    assert run.at_m[0] == pytest.approx(-8.6, abs=0.05)
    # A free car can only lose energy. On the unrounded profile the line would rise to the crest.
    assert np.diff(run.energy_level_m).max() < 1e-6


def test_the_figure_says_that_real_cars_fail(labels):
    _size, drawn = labels("real-cars-fail", "en")
    assert any("With real cars it FAILS" in text for text, _box in drawn)


def test_a_stall_ends_where_the_replay_says():
    result = solved("stalling")
    stall = next(miss for miss in result.misses if miss.kind == "no_stall" and miss.runner == "bad")
    run = plan_run(result.case, next(p for p in result.plans if p.weather == "adverse"), "bad")
    assert run.stops
    assert (run.at_m[-1], run.speed_mps[-1]) == (pytest.approx(stall.at_m, abs=0.01), 0)


def test_the_figure_shows_the_route_that_sets_the_power():
    result = solved("hostile")
    power_m = sizing_plan(result, deciding_routes(result)[0]).park_power_m
    assert power_m == pytest.approx(result.park_power_m, abs=1e-3)


@pytest.mark.filterwarnings("error:Glyph")
@pytest.mark.parametrize(
    ("name", "lang"),
    [
        ("large-32", "en"),
        ("stalling", "uk"),
        ("hostile", "uk"),
        ("robust", "uk"),
        ("skate", "uk"),
        ("tree", "uk"),
        ("bundles", "uk"),
    ],
)
def test_labels_are_whole_and_apart(labels, name, lang):
    (width_in, height_in), drawn = labels(name, lang)
    assert len(drawn) > 50
    for text, box in drawn:
        assert 0 <= box.x0 < box.x1 <= width_in, text
        assert 0 <= box.y0 < box.y1 <= height_in, text
    assert [(a, b) for (a, one), (b, other) in combinations(drawn, 2) if one.overlaps(other)] == []


def test_a_reconstruction_says_so(labels):
    _size, drawn = labels("reconstructed", "en")
    assert words.reconstruction_notice(solved("reconstructed").case) in dict(drawn)


def test_crowded_labels_part_evenly_and_stay_in_bounds():
    assert spread([10, 10, 50, 100], [4, 4, 4, 4], 0, 100) == [8, 12, 50, 98]


def test_long_text_is_cut_to_its_width():
    assert text_width(fitted("W" * 100, 50, 10), 10) <= 50
    lines = wrapped("one two three four five six seven", 50, 10, 2)
    assert lines[0] == "one two"
    assert lines[1].endswith("…")
