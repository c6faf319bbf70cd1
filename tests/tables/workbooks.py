"""Write rows as a workbook of each kind."""

import io

import openpyxl
import xlwt
from odf import opendocument, table, text


def as_xlsx(rows, edit=lambda sheet: None):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    edit(book.active)
    book.save(file)
    return file.getvalue()


def as_xls(rows, edit=lambda sheet: None):
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Sheet", cell_overwrite_ok=True)
    for row, values in enumerate(rows):
        for column, value in enumerate(values):
            sheet.write(row, column, value)
    edit(sheet)
    book.save(file)
    return file.getvalue()


def as_ods(rows, edit=lambda sheet: None):
    book, sheet, file = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Sheet"), io.BytesIO()
    for values in rows:
        sheet.addElement(row := table.TableRow())
        for value in values:
            kind = {"valuetype": "string"} if isinstance(value, str) else {"valuetype": "float", "value": value}
            row.addElement(cell := table.TableCell(**kind))
            cell.addElement(text.P(text=str(value)))
    sheet.addElement(rest := table.TableRow(numberrowsrepeated=1_048_000))
    rest.addElement(table.TableCell(numbercolumnsrepeated=16_384))
    edit(sheet)
    book.spreadsheet.addElement(sheet)
    book.write(file)
    return file.getvalue()


WRITERS = {"xlsx": as_xlsx, "xls": as_xls, "ods": as_ods}
