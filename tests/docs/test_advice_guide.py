import re
from pathlib import Path

GUIDE = Path(__file__).parents[2] / "docs" / "guide" / "advice.md"


def test_the_guides_python_runs_and_its_advice_is_cheaper_than_the_current_mix():
    (code,) = re.findall(r"```python\n(.*?)```", GUIDE.read_text(encoding="utf-8"), re.DOTALL)
    exec(code, names := {})
    assert names["comparison"].summary.at["Optimised", "cost_difference"] < 0
