"""The other end of `libreoffice.drive`. It runs in the Python that has LibreOffice's `uno` module."""

import json
import os
import signal
import subprocess
import sys
import threading
import time
import uuid

import uno
from com.sun.star.beans import PropertyValue
from com.sun.star.connection import NoConnectException

ALWAYS_RUN_MACROS = 4
VALUES_AND_TEXT = 7
SECONDS = 240


def connect(address, office):
    local = uno.getComponentContext()
    resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
    while office.poll() is None:
        try:
            context = resolver.resolve(f"uno:{address}StarOffice.ComponentContext")
            return context.ServiceManager.createInstanceWithContext("com.sun.star.frame.Desktop", context)
        except NoConnectException:
            time.sleep(0.2)
    raise RuntimeError("LibreOffice did not start")


def shown(cell):
    if cell.getError():
        return cell.String
    return cell.getDataArray()[0][0]


def replay(book, changes):
    """What a button did to each sheet, as `Open.changes` gives it."""
    book.enableAutomaticCalculation(False)
    for name, change in changes.items():
        sheet = book.Sheets.getByName(name)
        for lines, key in ((sheet.Rows, "rows"), (sheet.Columns, "columns")):
            for at, is_shown in change[key]:
                lines.getByIndex(at - 1).IsVisible = is_shown
        for row, column, values in change["cells"]:
            cells = sheet.getCellRangeByPosition(column - 1, row - 1, column + len(values) - 2, row - 1)
            cells.setDataArray((tuple(values),))
            for at in (at for at, value in enumerate(values) if value == ""):
                cells.getCellByPosition(at, 0).clearContents(VALUES_AND_TEXT)
        if change["visible"]:
            sheet.IsVisible = True
        for chart in (own.EmbeddedObject for own in sheet.Charts):
            diagram, ends = chart.Diagram, change["axes"].get(chart.Title.String, ({}, {}))
            for axis, own in zip((diagram.XAxis, diagram.YAxis), ends):  # noqa: B905 - LibreOffice's Python may be old
                for end, value in own.items():
                    word = end[:3].title()
                    axis.setPropertyValue(*((f"Auto{word}", True) if value is None else (word, value)))
    for name, change in changes.items():  # only now, since the last sheet that is shown cannot be hidden
        sheet = book.Sheets.getByName(name)
        sheet.IsVisible, sheet.Name = change["visible"], change["name"]
    book.enableAutomaticCalculation(True)
    book.calculateAll()


def drawn(chart):
    """The figures that a chart draws, series by series, and the fixed ends of its vertical axis."""
    (system,) = chart.FirstDiagram.CoordinateSystems
    figures = [
        [value for value in sequence.Values.Data if isinstance(value, float) and value == value]
        for kind in system.ChartTypes
        for series in kind.DataSeries
        for sequence in series.DataSequences
        if sequence.Values.Role == "values-y"
    ]
    scale = system.getAxisByDimension(1, 0).ScaleData
    return {"series": figures, "low": scale.Minimum, "high": scale.Maximum}


def take(book, verb, *details):
    if verb == "replay":
        return replay(book, *details)
    if verb == "charts":
        charts = [(sheet, own.EmbeddedObject) for sheet in book.Sheets if sheet.IsVisible for own in sheet.Charts]
        return {f"{sheet.Name}: {chart.Title.String}": drawn(chart) for sheet, chart in charts}
    if verb == "delete sheet":
        return book.Sheets.removeByName(*details)
    if verb == "save":
        return book.storeToURL(*details, (PropertyValue(Name="FilterName", Value="Calc MS Excel 2007 XML"),))
    if verb == "run":
        module, macro, *arguments = details
        url = f"vnd.sun.star.script:VBAProject.{module}.{macro}?language=Basic&location=document"
        return book.getScriptProvider().getScript(url).invoke(tuple(arguments), (), ())[0]
    cells = book.Sheets.getByName(details[0]).getCellRangeByName(details[1])
    height, width = cells.Rows.Count, cells.Columns.Count
    if verb == "get":
        return [[shown(cells.getCellByPosition(x, y)) for x in range(width)] for y in range(height)]
    if height * width == 1:
        cells.getCellByPosition(0, 0).setFormula(details[2])
    else:
        cells.setArrayFormula(details[2])
    return None


def main():
    job = json.load(sys.stdin)
    address = f"pipe,name=xldebt{uuid.uuid4().hex};urp;"
    office = subprocess.Popen(
        [*job["soffice"], f"--accept={address}"],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )
    watchdog = threading.Timer(SECONDS, os.killpg, (office.pid, signal.SIGKILL))
    watchdog.start()
    try:
        options = (
            PropertyValue(Name="MacroExecutionMode", Value=ALWAYS_RUN_MACROS),
            PropertyValue(Name="FilterName", Value="Calc MS Excel 2007 VBA XML"),  # it knows no .xlam
        )
        book = connect(address, office).loadComponentFromURL(job["url"], "_blank", 0, options)
        json.dump([take(book, *step) for step in job["steps"]], sys.stdout)
        book.close(True)
    finally:
        watchdog.cancel()
        if office.poll() is None:
            os.killpg(office.pid, signal.SIGKILL)
        office.wait()


if __name__ == "__main__":
    main()
