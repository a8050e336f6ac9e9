"""Changing a case in code."""

from optprofile.files.case_file import load_case


def test_a_runner_keeps_its_own_values_under_the_other_runners_name():
    case = load_case("large-32")
    runners = case.replace(runners={"bad": case.runners.good}).runners
    # The good runner's defaults. Those of the bad runner, such as 22 t, must not come back.
    assert (runners.bad.mass_t, runners.bad.basic_resistance_npkn) == (85, 0.5)
    assert dict(runners.bad) == dict(runners.good) == dict(case.runners.good)


def test_the_swap_outlives_a_case_file():
    case = load_case("large-32")
    swapped = case.replace(runners={"bad": case.runners.good, "good": case.runners.bad})
    runners = type(case).from_data(swapped.to_data()).runners
    assert (runners.bad.mass_t, runners.good.mass_t) == (85, 22)
