"""What today's code needs only so that workbooks of earlier formats keep working.

Such a workbook keeps its own formulas and charts. Inputs that it lacks take their defaults, tables that it lacks are
skipped, and a feature that needs more than that asks for an upgrade.

    tables.py      the tables that only format 1 has, and those that each released format's charts draw
    comparison.py  fills format 1's tables
    fitting.py     puts today's tables into the form that an earlier format has
    orders.py      the order in which each released format's formulas expect their inputs
    formulas.py    what the formulas of an earlier format cannot follow
    labels.py      the text that each released format has on its sheets
"""
