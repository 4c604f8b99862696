"""The source of an earlier release, from git."""

import io
import os
import subprocess
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[2]
COMMITS = {1: "9a849aa", 2: "f4ba361"}  # the last of each format


def source_of_format(version, folder):
    """Unpacks it, and returns the environment in which Python imports it. None if git does not have it."""
    try:
        command = ["git", "-C", ROOT, "archive", "--format=zip", COMMITS[version], "xldebt", "udfs", "workbook"]
        archive = subprocess.run(command, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        return None
    zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
    return os.environ | {"PYTHONPATH": os.pathsep.join(str(folder / own) for own in (".", "udfs", "workbook"))}
