"""xlwings' own Windows UDF server, run with stand-ins for pywin32.

It has a process to itself, because xlwings decides once, on import, whether it is on Windows.
"""

import asyncio
import ctypes
import datetime
import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from types import SimpleNamespace
from unittest.mock import MagicMock, patch

# How COM hands over an argument that was left out, and cell errors.
MISSING = -2147352572
NA, DIV0, SPILL = -2146826246, -2146826281, -2146826243

UNDER_WINE = sys.platform == "win32" and hasattr(ctypes.windll.ntdll, "wine_get_version")

_PYWIN32 = (
    "pythoncom pywintypes win32api win32con win32event win32gui win32process win32timezone win32com "
    "win32com.client win32com.server win32com.server.dispatcher win32com.server.policy win32com.server.util"
)


def start_xlwings():
    """Import xlwings as on Windows."""
    import pandas  # noqa: F401 (it reads sys.platform too)

    if sys.platform == "win32":
        import xlwings

        return
    sys.modules.update({name: MagicMock() for name in _PYWIN32.split()})
    sys.modules["pywintypes"].TimeType = datetime.datetime
    sys.modules["win32timezone"].TimeZoneInfo.utc.return_value = datetime.UTC
    sys.modules["win32com"].server.util.unwrap.side_effect = ValueError("not a Python object")
    sys.modules["pythoncom"].__file__ = "pythoncom.dll"
    ctypes.windll = ctypes.oledll = ctypes.PyDLL = MagicMock()
    asyncio.new_event_loop().close()  # from Python 3.14 on, the first loop settles which system's loops are used
    with patch.object(sys, "platform", "win32"):
        import xlwings
    assert xlwings.has_pywin32


def call(module, name, arguments):
    """What VBA's `XLPy.CallUDF` reaches."""
    from xlwings.com_server import XLPython

    return XLPython().CallUDF(module, name, arguments)


def stock_wrappers():
    """The VBA that xlwings' Import Functions would write."""
    from io import StringIO

    from xlwings.udfs import generate_vba_wrapper

    import xldebt_udfs

    text = StringIO()
    generate_vba_wrapper("xldebt_udfs", xldebt_udfs, text, SimpleNamespace(Name="model.xlsm"))
    return text.getvalue()


@contextmanager
def server():
    """Yields a function that runs `call` or `stock_wrappers` in the server's process."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), initializer=start_xlwings) as pool:
        yield lambda function, *arguments: pool.submit(function, *arguments).result()
