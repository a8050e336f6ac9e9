"""`optprofile survey`."""

from optprofile.cli.levelling_options import CrestAt, LevellingFile, refuse_points
from optprofile.cli.options import AsJson, CaseName, Ipopt, Lang, Out, SolverName
from optprofile.cli.overrides import AS_GIVEN, Overrides


def command(
    case: CaseName,
    levelling: LevellingFile,
    crest_at_m: CrestAt = None,
    solver: SolverName = "ipopt",
    overrides: Overrides = AS_GIVEN,
    out: Out = None,
    as_json: AsJson = False,
    lang: Lang = "en",
    ipopt: Ipopt = None,
) -> None:
    """Fit the profile to a levelling, and judge the hump as it lies."""
    from optprofile.cli.output import StudyFolder, finish
    from optprofile.cli.working import working
    from optprofile.operation.surveying import survey
    from optprofile.output.summaries.survey import survey_summary
    from optprofile.output.survey_files import SURVEY_FILES, survey_makers

    refuse_points(overrides)
    with working():
        loaded = overrides.load(case)
        folder = StudyFolder(out, SURVEY_FILES, [loaded], levelling)
        found = survey(loaded, levelling, solver, crest_at_m=crest_at_m or 0.0, ipopt=ipopt)
        written = folder.write(found, *survey_makers(found))
    finish(found, survey_summary(found), as_json, written, found.ok)
