"""Where a value comes from, in the reader's language. A user's own source stays as typed."""

from optprofile.base.language import N_, _
from optprofile_models.hump.fields import ASSUMED
from optprofile_models.hump.retarders import GIVEN

DEFAULT = "default"
_RENAMED = {GIVEN: N_("the case"), DEFAULT: N_("default"), ASSUMED: N_("assumed")}
KNOWN_SOURCES = (
    N_("published"),
    N_("inferred"),
    N_("Ohar"),
    N_("Kutsenko"),
    N_("Hrevtsov"),
    N_("UrGUPS"),
    N_("Ivankova et al."),
    N_("the 2003 Russian rules, second-hand"),
    N_("GBN, as Hrevtsov quotes it"),
    N_("assumed, after Ivankova et al."),
    N_("assumed, after the 2003 Russian rules, second-hand"),
    N_("assumed, after GBN, as Hrevtsov quotes it"),
    N_("Ohar, and customary 1520 mm practice"),
    N_("the SwitchYard program"),
    N_("SRI, second-hand"),
    N_("Pachl, third-hand"),
    N_(
        "The grades of Ohar's dissertation (Kharkiv, 2002), with assumed values where it gives "
        "none."
    ),
    N_(
        "Usual 1520 mm practice as we recall it. Every value is assumed, and was checked against "
        "no norm."
    ),
)


def source_name(source: str) -> str:
    if source in _RENAMED:
        return _(_RENAMED[source])
    return _(source) if source in KNOWN_SOURCES else source


def is_assumed(source: str) -> bool:
    return source.partition(",")[0] == ASSUMED
