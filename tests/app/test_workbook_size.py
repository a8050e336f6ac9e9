"""A small workbook that stands for a huge one is refused before it is unpacked."""

import zipfile

import pytest
import xlsxwriter
import xlwt

import optprofile
from optprofile import InputError
from optprofile.files.rule_file import read_rules
from optprofile.files.tables import sheet as sheet_module
from optprofile.files.tables.grid import read_sheets

TEXT = "50,000,000 characters"
ONE = '<table:table-cell office:value-type="float" office:value="1" {}/>'


def ods(path, *sheets, before=""):
    spaces = " ".join(
        f'xmlns:{key}="urn:oasis:names:tc:opendocument:xmlns:{key}:1.0"'
        for key in ("office", "table", "text")
    )
    tables = "".join(
        f'<table:table table:name="s{k}">{rows}</table:table>' for k, rows in enumerate(sheets)
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"{before}<office:document-content {spaces}><office:body><office:spreadsheet>"
            f"{tables}</office:spreadsheet></office:body></office:document-content>",
        )
    return path


def block(attributes='office:value-type="string"', inside="", side=1000):
    return (
        f'<table:table-row table:number-rows-repeated="{side}"><table:table-cell {attributes} '
        f'table:number-columns-repeated="{side}">{inside}</table:table-cell></table:table-row>'
    )


@pytest.mark.parametrize(
    ("sheets", "limit"),
    [
        ([block(inside=f"<text:p>{'a' * 60}</text:p>")], TEXT),
        ([block(inside='<text:p>a<text:s text:c="60000000"/></text:p>', side=1)], TEXT),
        ([block(f'office:value-type="string" office:string-value="{"a" * 60}"')], TEXT),
        ([block(f'office:value="1" table:formula="of:={"1+" * 30}1"')], TEXT),
        ([block('office:value-type="float" office:value="1"')] * 3, "2,000,000 cells"),
        ([block('office:value="1"', side=1500)], "2,000,000 cells"),
        ([""] * 1001, "1,000 sheets"),
    ],
    ids=["text", "spaces", "attribute", "formula", "three sheets", "no type", "many sheets"],
)
def test_an_ods_is_bounded_as_a_whole(tmp_path, sheets, limit):
    with pytest.raises(InputError, match=rf"big\.ods: .* limit of {limit}"):
        read_sheets(ods(tmp_path / "big.ods", *sheets))


def test_blank_and_hidden_rows_to_the_end_of_each_sheet_cost_nothing(tmp_path):
    rows = (
        '<table:table-column/><table:table-column table:visibility="collapse" '
        'table:number-columns-repeated="16383"/>'
        f"<table:table-row>{ONE.format('')}</table:table-row>"
        '<table:table-row table:visibility="collapse" table:number-rows-repeated="1048575">\n'
        '<table:table-cell table:number-columns-repeated="16384"/>\n</table:table-row>'
    )
    sheets = read_sheets(ods(tmp_path / "tidy.ods", *[rows] * 5))
    assert [[row.cells for row in sheet.rows] for sheet in sheets] == [[(1.0,)]] * 5
    assert not any(sheet.hidden_rows or sheet.hidden_columns for sheet in sheets)


def test_entities_are_refused(tmp_path):
    entity = '<!DOCTYPE d [<!ENTITY a "aaaa">]>'
    path = ods(tmp_path / "e.ods", block(inside="<text:p>&a;</text:p>", side=1), before=entity)
    with pytest.raises(InputError, match="declares an XML entity"):
        read_sheets(path)


@pytest.mark.parametrize("read", [read_sheets, read_rules, optprofile.load_case])
def test_a_shared_text_counts_in_each_cell_of_an_xlsx(tmp_path, read):
    with xlsxwriter.Workbook(tmp_path / "big.xlsx") as book:
        book.add_worksheet().write_row(0, 0, ["a" * 30_000] * 1700)
    with pytest.raises(InputError, match=TEXT):
        read(tmp_path / "big.xlsx")


def test_a_shared_text_counts_in_each_cell_of_an_xls(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("one")
    for row in range(1700):
        sheet.write(row, 0, "a" * 30_000)
    book.save(tmp_path / "big.xls")
    with pytest.raises(InputError, match=TEXT):
        read_sheets(tmp_path / "big.xls")


def test_the_sheets_of_an_xls_count_together(tmp_path, monkeypatch):
    monkeypatch.setattr(sheet_module, "MAX_CELLS", 1000)
    book = xlwt.Workbook()
    for name in "ab":
        book.add_sheet(name).write(600, 0, 1.0)
    book.save(tmp_path / "big.xls")
    with pytest.raises(InputError, match="limit of 1,000 cells"):
        read_sheets(tmp_path / "big.xls")


def test_texts_that_no_cell_uses_count_too(tmp_path, monkeypatch):
    monkeypatch.setattr(sheet_module, "MAX_CELLS", 1000)
    with xlsxwriter.Workbook(tmp_path / "big.xlsx") as book:
        book.add_worksheet().write(0, 0, 1.0)
    with zipfile.ZipFile(tmp_path / "big.xlsx", "a") as archive:
        archive.writestr("xl/sharedStrings.xml", f"<sst>{'<si/>' * 1001}</sst>")
    with pytest.raises(InputError, match="limit of 1,000 cells"):
        read_sheets(tmp_path / "big.xlsx")
