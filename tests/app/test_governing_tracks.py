"""The outputs of a hump whose plan is a tree."""

from dataclasses import replace
from math import ceil

import pytest

from optprofile.checks.checklist import checklist
from optprofile.checks.governing import governing_routes
from optprofile.output.document import Table
from optprofile.output.report.chapters import chapters
from optprofile.output.summaries.bundles import level_sentence
from optprofile.output.summaries.design import summary
from optprofile_solvers.replay import judged
from output_cases import solved


def tables(blocks):
    return {block.title: block for block in blocks if isinstance(block, Table)}


def report_tables(result):
    return tables(block for chapter in chapters(result) for block in chapter.blocks)


def with_interval(result, value_s, **place):
    label = replace(next(c for c in result.constraints if c.kind == "interval").label, **place)
    return replace(
        result, constraints=(*result.constraints, judged(label, value_s, 1, at_most=False))
    )


def test_only_the_governing_tracks_are_detailed():
    result = solved("tree")
    shown = set(governing_routes(result))
    assert len(shown) < 8
    assert max(result.plans, key=lambda plan: plan.park_power_m).route in shown
    for kind in ("interval", "entry_speed", "no_stall"):
        margins = [(c.margin, c.route in shown) for c in result.constraints if c.kind == kind]
        assert min(m for m, detailed in margins if detailed) <= min(margins)[0] + 1e-4
    report = report_tables(result)
    for table in (
        tables(summary(result, verbose=True))["Braking plan"],
        report["Intervals"],
        report["Track plan"],
    ):
        assert {row[0] for row in table.rows} == shown


def test_a_track_that_misses_is_detailed():
    result = solved("tree")
    hidden = [r.name for r in result.case.routes if r.name not in governing_routes(result)]
    for value_s, name in zip((-9, 0.9), hidden, strict=False):
        result = with_interval(result, value_s, route=name)
    assert set(hidden[:2]) <= set(governing_routes(result))


def test_park_retarders_are_counted_on_every_track():
    result = solved("tree")
    *rows, total = report_tables(result)["Park retarders, track by track"].rows
    counts = [
        ceil(max(p.park_power_m for p in result.plans if p.route == route.name) / each_m)
        for route in result.case.routes
        for each_m in [result.case.retarder_type(route.brakes[-1].retarder).power_m]
    ]
    assert [row[5] for row in rows] == counts
    assert total[5] == sum(counts)


def test_the_pair_of_tracks_that_governs_is_named():
    result = with_interval(solved("tree"), -20, route="3", other_route="6")
    said = " ".join(getattr(block, "text", "") for block in summary(result, verbose=True))
    assert "also checked on the two tracks" in said
    assert "good runner to track 3, bad runner to track 6. Its interval is -20 s" in said
    assert {"3", "6"} <= set(governing_routes(result))
    assert report_tables(result)["Intervals between two tracks"].rows[0][4] == -20


def test_each_bundle_is_shown_and_judged_by_its_own_grades():
    result = solved("bundles")
    # The switch zone of throat-8.toml, and the offsets that this case adds to it.
    own = [1.5 + offset for offset in (0.4, -0.4, 0, 0.2)]
    rows = report_tables(result)["The profile of each bundle"].rows
    assert [row[4] for row in rows if row[2] == "switch zone"] == pytest.approx(own)
    found = {each.key: each.found for each in checklist(result)}
    assert found["switch_zone_min_permille"] == pytest.approx(min(own))
    assert found["switch_zone_max_permille"] == pytest.approx(max(own))
    assert any(getattr(block, "text", "") == level_sentence(result) for block in summary(result))
