"""The values behind the report's height, capacity, margins and simulated trains."""

from optprofile.base.language import N_, _
from optprofile.checks.result import Result
from optprofile.output.report.input_values import InputValue, values_of
from optprofile.studies.decision.result import Decision
from optprofile_models.hump.fields import ASSUMED
from optprofile_models.hump.retarders import GIVEN
from optprofile_models.sketch import customary_height as customary

_CAPACITY = {
    "cars_per_train": N_("cars in a train"),
    "mean_cars_per_cut": N_("mean cars in a cut"),
    "car_length_m": N_("length over couplers, m"),
    "train_change_min": N_("time between trains, min"),
    "breaks_min": N_("breaks in a day, min"),
}
_TRAFFIC = {
    "body": N_("car body"),
    "max_run_m": N_("greatest free run in a sorting track, m"),
    "resistance_error_npkn": N_("the controller's error in a cut's resistance, N/kN"),
    "exit_speed_error_mps": N_("error of a position's exit speed, m/s"),
    "interval_margin_s": N_("the controller's margin on each interval, s"),
    "power_reserve_share": N_("share of braking power kept in reserve"),
    "coupling_aim_mps": N_("coupling speed aimed at, m/s"),
}
_MARGINS = {
    "level_m": N_("error of each break's level, m"),
    "retarder_wear": N_("share of a retarder's power lost to wear"),
    "humping_speed_reserve": N_("reserve of humping speed, as a share"),
}
_SERVICE = {
    "max_unseparated": N_("greatest share of unseparated pairs"),
    "max_stalls": N_("greatest share of cuts that stall"),
    "max_added_overspeed": N_("greatest added share of couplings that are too fast"),
}


def further_values(result: Result) -> list[InputValue]:
    """Of the case as designed, since `design` chooses the controller's settings."""
    case = result.case
    own, traffic = case.customary_height, case.traffic
    values = [
        InputValue(
            _("The customary height"),
            name,
            value,
            f"customary_height.{key}",
            GIVEN if key in own.model_fields_set else ASSUMED,
        )
        for key, name, value in (
            ("mean_speed_mps", _("mean speed, m/s"), customary.mean_speed_mps(case, own)),
            (
                "resistance_npkn",
                _("basic resistance, N/kN"),
                customary.basic_resistance_npkn(case, own),
            ),
            ("loss_factor", _("margin on the losses"), own.loss_factor),
        )
    ]
    values += values_of(_("Capacity"), "traffic.", traffic, _CAPACITY)
    tables = ("margins.", case.margins, _MARGINS), ("service.", case.service, _SERVICE)
    for prefix, table, names in tables:
        if table and isinstance(result, Decision):
            # `design` writes the assumed defaults into its case, as if they were given.
            table = type(table)(**table.model_dump(exclude_defaults=True))
        values += values_of(_("Margins and service"), prefix, table, names) if table else []
    if result.separation or case.service:
        group = _("Simulated trains")
        values += values_of(group, "traffic.", traffic, _TRAFFIC)
        # The default fleet's resistances are published, but its shares are not.
        source = GIVEN if "fleet" in traffic.model_fields_set else ASSUMED
        name = _("weight classes of cars, with their shares")
        values.append(InputValue(group, name, len(traffic.fleet), "traffic.fleet", source))
    return values
