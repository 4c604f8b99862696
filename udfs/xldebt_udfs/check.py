"""The reason, in words, why a worksheet function shows an error."""

from __future__ import annotations

from xldebt import InputError, XldebtError
from xldebt_udfs.cells import Cells, shortened, single, table
from xldebt_udfs.declare import DECLARED, worksheet_function


def _call(function_name: Cells, inputs: list[Cells]) -> None:
    typed = str(single(function_name, "function_name", "")).strip().upper()
    name = typed if typed.startswith("XD_") else f"XD_{typed}"
    if name not in DECLARED or name == "XD_CHECK":
        raise InputError("function_name", f"'{typed[:40]}' is not the name of a function to check")
    declared = DECLARED[name]
    count = len(declared.arguments)
    if any(table(extra) for extra in inputs[count:]):
        raise XldebtError(f"There are too many arguments for {declared.signature}")
    declared.function(*inputs[:count])


@worksheet_function(example="function_name tenors mistyped_shares rates growth")
def XD_CHECK(
    function_name: Cells,
    input_1: Cells = None,
    input_2: Cells = None,
    input_3: Cells = None,
    input_4: Cells = None,
    input_5: Cells = None,
    input_6: Cells = None,
    input_7: Cells = None,
    input_8: Cells = None,
    input_9: Cells = None,
    input_10: Cells = None,
    input_11: Cells = None,
) -> str:
    """Why a function shows an error, in words, or OK. Give its name in quotes, then its arguments."""
    inputs = [input_1, input_2, input_3, input_4, input_5, input_6, input_7, input_8, input_9, input_10, input_11]
    try:
        _call(function_name, inputs)
    except XldebtError as error:
        reason = str(error)
        if isinstance(error, InputError) and error.field == "function_name":
            reason += '. Write, for example, XD_CHECK("XD_PHI", tenors, shares, rates, growth)'
    except Exception as error:  # the cell shows an error for these too, so they need words too
        reason = f"The calculation failed ({type(error).__name__}: {error})"
    else:
        return "OK"
    return shortened(reason)
