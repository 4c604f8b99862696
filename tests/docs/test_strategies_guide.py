import re
from pathlib import Path

import pytest

GUIDE = Path(__file__).parents[2] / "docs" / "guide" / "strategies.md"


def test_the_guides_python_runs_and_gives_the_plan_that_it_describes():
    (code,) = re.findall(r"```python\n(.*?)```", GUIDE.read_text(encoding="utf-8"), re.DOTALL)
    exec(code, names := {})
    assert names["comparison"].issuance["Fixed auctions"].loc[2027, ("gross", "10Y")] == pytest.approx(60)
