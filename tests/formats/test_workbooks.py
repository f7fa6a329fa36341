import zipfile
from fractions import Fraction as F

import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text

from smdp_ref import SMDP, SmdpRefError, read_fares, read_model

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

ROWS = [
    ["A model"],
    ["state", "action", "next state", "probability", "reward", "time"],
    [1, "go", 1, 0.1, 1.125, 0.1 + 0.2],
    [None, None, 2, 0.9, 300, 1],
    [2, "go", 1, 1, -2, 1],
]
MODEL = SMDP(
    [[[(0, "0.1", F(9, 8), "0.3"), (1, "0.9", 300, 1)]], [[(0, 1, -2, 1)]]], "12", [["go"]] * 2
)
ERROR, FORMULA = "#DIV/0!", "=1+1"


def xlsx(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)


def xls(path, sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for i, row in enumerate(rows):
            for j, value in enumerate(row):
                if value == ERROR:
                    sheet.row(i).set_cell_error(j, ERROR)
                else:
                    sheet.write(i, j, xlwt.Formula(value[1:]) if value == FORMULA else value)
    book.save(str(path))


def ods_cell(value):
    if value is None or value == FORMULA:
        return table.TableCell(**({"formula": "of:=1+1"} if value else {}))
    if not isinstance(value, str):
        return table.TableCell(valuetype="float", value=value)
    cell = table.TableCell(valuetype="string", **({"formula": "of:=1/0"} if value == ERROR else {}))
    cell.addElement(text.P(text=value))
    return cell


def ods(path, sheets):
    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=name))
        for row in rows:
            sheet.addElement(line := table.TableRow())
            for value in row:
                line.addElement(ods_cell(value))
    book.save(str(path))


kinds = pytest.mark.parametrize("write", [xlsx, xls, ods])


@kinds
def test_the_sheet_is_found_and_read_as_shown(tmp_path, write):
    write(path := tmp_path / "book", {"Notes": [["see the next", ERROR]], "Model": ROWS})
    assert read_model(path) == MODEL


def test_several_sheets_are_listed(tmp_path):
    fares = [["fare", "demand"], [100, 5]]
    xlsx(path := tmp_path / "book.xlsx", {"May": fares, "June": [fares[0], [200, 7]]})
    with pytest.raises(SmdpRefError, match="choose among 'May', 'June' with --sheet"):
        read_fares(path)
    assert read_fares(path, sheet="june")[0].fare == 200
    with pytest.raises(SmdpRefError, match="no sheet 'July'"):
        read_fares(path, sheet="July")


@kinds
@pytest.mark.parametrize(("value", "held"), [(ERROR, "an error"), (FORMULA, "a formula")])
def test_a_row_without_values_is_named_and_not_dropped(tmp_path, write, value, held):
    write(path := tmp_path / "book", {"Fares": [["fare", "demand"], [100, 5], [value, value]]})
    with pytest.raises(SmdpRefError, match=f"sheet 'Fares': cell A3 holds {held}"):
        read_fares(path)


def test_a_small_file_that_would_be_huge_is_refused(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(far := tmp_path / "far.xlsx")
    with zipfile.ZipFile(packed := tmp_path / "packed.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(2**25))
    for path in (far, packed):
        with pytest.raises(SmdpRefError, match="unpacks to far more"):
            read_model(path)
