"""A profile from LandXML. Each file holds the profile of the example large-32."""

import pytest

from optprofile import InputError, check, load_case
from optprofile.output.landxml import profile_xml
from table_cases import AT, CLEAN, GRADES, LENGTHS, LEVELS

pytestmark = pytest.mark.filterwarnings("ignore::optprofile.OptprofileWarning")
POINTS = [(1140, 152.1), *((1200 + m, level) for m, level in zip(AT, LEVELS, strict=True))]


def design(points=POINTS, name="Design", size_m=1.0):
    tags = ["PVI", *(["ParaCurve", "CircCurve", "UnsymParaCurve"] * 3)[: len(points) - 2], "PVI"]
    breaks = (
        f"<{tag}>{at / size_m} {level / size_m}</{tag}>"
        for tag, (at, level) in zip(tags, points, strict=True)
    )
    return f'<ProfAlign name="{name}">{"".join(breaks)}<Feature/></ProfAlign>'


def landxml(profiles, units='<Metric linearUnit="meter"/>', encoding="utf-8"):
    return (
        f'<?xml version="1.0" encoding="{encoding}"?>'
        f'<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.1"><Units>{units}</Units>'
        '<Alignments><Alignment name="Колія 1"><Profile><ProfSurf name="EG"><PntList2D>0 1 9 2'
        f"</PntList2D></ProfSurf>{profiles}</Profile></Alignment></Alignments></LandXML>"
    ).encode(encoding)


def read(tmp_path, content):
    (tmp_path / "a.xml").write_bytes(content)
    return load_case("large-32", profile=tmp_path / "a.xml")


def test_our_own_file_reads_back(tmp_path):
    assert read(tmp_path, profile_xml(check(load_case("large-32")))).profile == CLEAN


FORMS = {
    "with an approach": landxml(design()),
    "UTF-16": landxml(design(), encoding="utf-16"),
    "Windows-1251": landxml(design(), encoding="windows-1251"),
    "feet": landxml(design(size_m=1200 / 3937), '<Imperial linearUnit="USSurveyFoot"/>'),
    "from the yard up": landxml(design([(2000 - at, level) for at, level in POINTS[::-1]])),
    "one of two": landxml(design(POINTS[:3], "Old") + design(name="*New")),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms(tmp_path, form):
    case = read(tmp_path, FORMS[form])
    assert [e.length_m for e in case.profile] == pytest.approx(LENGTHS)
    assert [e.grade_permille for e in case.profile] == pytest.approx(GRADES)
    assert (case.approach_grade_permille, case.crest_level_m) == (5, 152.4)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (landxml(""), "no designed profile"),
        (landxml(design() + design(name="Other")), "several profiles .*Other"),
        (landxml(design(), ""), "export it in metres"),
        (landxml(design())[:-30], "damaged"),
        (landxml(design()).replace(b"152.1", b"nan"), "point 1: needs a station and a level"),
        (landxml(design(POINTS[::-1])), "growing stations"),
        (b'<!DOCTYPE a [<!ENTITY b "c">]><LandXML>&b;</LandXML>', "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_faults_are_named(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, content)
