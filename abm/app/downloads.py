"""The files that a visitor can take away."""

import io
import tempfile
import zipfile
from pathlib import Path

from abm.reports.results import Results

FILE_NAMES = {"scenario": "scenario.toml", "results": "gridspiral-results.zip"}


def archive(results: Results) -> bytes:
    """Return the result folder as a zip file."""
    packed = io.BytesIO()
    with tempfile.TemporaryDirectory() as scratch, zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as zipped:
        # A copy derives its tables afresh, so they are those of the command to the last digit.
        for file in sorted(Results.of(results).save(Path(scratch) / "results").iterdir()):
            zipped.write(file, file.name)
    return packed.getvalue()
