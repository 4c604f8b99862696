"""The files that xldebt writes: new workbooks, results files and upgrades. Also how two of them differ."""
