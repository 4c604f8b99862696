import subprocess
import sys

import pytest

from xldebt import InputError, values
from xldebt.readers import tenors
from xldebt.tabular import figures


@pytest.mark.parametrize(("text", "rate"), [("55 bp", 0.0055), ("4,5 %", 0.045), ("4 1/8%", 0.04125), ("(2%)", -0.02)])
def test_a_rate_reads_the_same_typed_or_in_a_file(text, rate):
    figure, divisor = figures.rate_in(text)
    assert values.rate(text, "x") == figure / divisor == pytest.approx(rate)


@pytest.mark.parametrize(
    ("text", "years"),
    [("2Q", 0.5), ("13-Week", 0.25), ("10 Jahre", 10), ("1,5Y", 1.5), (".5y", 0.5), ("91 days", 0.25), ("1200M", 100)],
)
def test_a_tenor_reads_the_same_typed_or_in_a_file(text, years):
    assert values.years(text, "x") == tenors.term(text)[0] == years


@pytest.mark.parametrize("text", ["10Y inflation", "-3Y", "5 bn", "$5", "1/2"])
def test_a_typed_tenor_is_nothing_else(text):
    with pytest.raises(InputError):
        values.years(text, "x")


def test_typed_inputs_need_no_pandas():
    code = "import sys, xldebt.values; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
