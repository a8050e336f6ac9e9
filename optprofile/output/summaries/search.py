"""What free lengths, rounding and a limit on unseparated cuts did to a result."""

from optprofile.base.language import _, number
from optprofile.checks.result import Result, Rounding, Separation
from optprofile.output.document import Block, Text


def search_blocks(result: Result) -> list[Block]:
    blocks: list[Block] = []
    if result.fixed_lengths_park_power_m is not None:
        blocks.append(_free_lengths(result, result.fixed_lengths_park_power_m))
    if result.separation:
        blocks += _separation(result.separation)
    if result.rounding:
        blocks += _rounding(result, result.rounding)
    return blocks


def _free_lengths(result: Result, fixed_m: float) -> Text:
    given = (element.length_m for element in result.given_case.profile)
    if all(a == b.length_m for a, b in zip(given, result.profile, strict=True)):
        return Text(_("Moving the grade breaks saves nothing, so they stay as given."))
    sentence = _("The grade breaks were moved. With the lengths as given, it needs {power} m.")
    return Text(sentence.format(power=number(fixed_m, 3)))


def _separation(found: Separation) -> list[Text]:
    simulated = _(
        "On {trains} fresh trains (seed {seed}), {share}% of parting cuts are unseparated. The 95% "
        "confidence interval ends at {high}%, and the limit is {limit}%."
    ).format(
        trains=found.trains,
        seed=found.seed,
        share=number(100 * found.share, 3, trim=True),
        high=number(100 * found.share_high, 3, trim=True),
        limit=number(100 * found.max_unseparated, 4, trim=True),
    )
    if not found.met:
        outcome = _(
            "None of the {count} profiles tried keeps under it; this one came nearest. "
            "A lower humping speed is the usual remedy."
        )
    elif found.profiles_tried == 1:
        outcome = _("The optimum keeps under it, so the limit costs nothing.")
    else:
        outcome = _(
            "Of the profiles tried, this is the cheapest in park power that keeps under it. "
            "Without the limit, {power} m would do."
        )
    figures = {"count": found.profiles_tried, "power": number(found.unlimited_park_power_m, 3)}
    return [Text(simulated), Text(outcome.format(**figures), "plain" if found.met else "bad")]


def _rounding(result: Result, rounding: Rounding) -> list[Text]:
    step = number(rounding.step_permille, 3, trim=True)
    if not rounding.found:
        sentence = _("No grades on a step of {step}‰ were found that pass. Try a finer step.")
        return [Text(sentence.format(step=step), "bad")]
    sentence = _(
        "Rounding to {step}‰ changes the park power by {cost} mm, from {power} m, and the height "
        "by {height} mm. A grade that the rules fix stays as it is."
    )
    text = sentence.format(
        step=step,
        cost=_signed_mm(rounding.cost_m),
        power=number(rounding.unrounded_park_power_m, 3),
        height=_signed_mm(rounding.height_change_m),
    )
    if result.park_retarders > rounding.unrounded_park_retarders:
        return [
            Text(text),
            Text(_("Rounding costs a park retarder on the track that needs most."), "warning"),
        ]
    return [Text(text)]


def _signed_mm(value_m: float) -> str:
    return ("+" if round(1000 * value_m, 1) > 0 else "") + number(1000 * value_m, 1)
