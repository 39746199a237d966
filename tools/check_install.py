"""Check an installed gridspiral against this checkout, and use it as a user would, from another folder.

Run it with the Python of an environment that holds gridspiral and no extras: python tools/check_install.py
"""

import csv
import importlib
import os
import pkgutil
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import urllib.request
from importlib import metadata
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SHIPPED = {"abm": "abm", "scenarios": "abm/_shipped/scenarios", "data": "abm/_shipped/data"}
SMALL = ["--households", "100", "--set", "end_year=2027", "--set", "loads.shapes=8", "--quiet"]
SMALL_STUDY = ["schram", "--set", "homes.count=12", "--set", "step_minutes=60", "--quiet"]


def require(holds: object, fault: str) -> None:
    """Stop with the fault, unless the condition holds."""
    if not holds:
        sys.exit(f"The install is faulty: {fault}")


def check_files() -> None:
    """The install holds the checkout's code, templates, scenarios and data, and nothing else."""
    expected = {
        f"{target}/{path.relative_to(ROOT / source).as_posix()}"
        for source, target in SHIPPED.items()
        for path in (ROOT / source).rglob("*")
        if path.is_file() and path.parent.name != "__pycache__"
    }
    installed = {
        file.as_posix()
        for file in metadata.files("gridspiral") or []
        if not re.search(r"^\.\./|\.dist-info/|\.pyc$", file.as_posix())  # the installer's own, and the command
    }
    require(expected <= installed, f"it lacks {sorted(expected - installed)}")
    require(installed <= expected, f"it also holds {sorted(installed - expected)}")


def check_imports() -> None:
    """Every module finds its dependencies, also those that no command below loads."""
    import abm

    require(not Path(abm.__file__).is_relative_to(ROOT / "abm"), "abm comes from the checkout")
    for module in pkgutil.walk_packages(abm.__path__, "abm."):
        if not module.name.startswith(("abm.__main__", "abm.app.")):  # serve loads the app
            importlib.import_module(module.name)


def check_result(command: list[str], folder: Path, table: str) -> None:
    """The command writes a report and a table with rows."""
    require(subprocess.call([*command, "--out", "out"], cwd=folder) == 0, f"{command[1]} failed")
    require("</html>" in (folder / "out" / "report.html").read_text(encoding="utf-8"), f"{command[1]} cut its report")
    rows = (folder / "out" / table).read_text(encoding="utf-8").splitlines()
    require(list(csv.DictReader(rows)), f"{table} is empty")
    shutil.rmtree(folder / "out")


def check_app(command: list[str], folder: Path) -> None:
    """The app starts and serves its page."""
    with subprocess.Popen([*command, "--port", "0"], cwd=folder, stdout=subprocess.PIPE, text=True) as server:
        try:
            addresses = re.findall(r"http://127\S+", server.stdout.readline() if server.stdout else "")
            require(addresses, "serve did not start")
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(addresses[0], timeout=120) as page:
                require(b"solara" in page.read(), "serve gave another page than the app's")
        finally:
            server.terminate()


def main() -> None:
    """Run every check, and stop at the first fault."""
    os.environ.pop("PYTHONPATH", None)
    gridspiral = shutil.which("gridspiral", path=sysconfig.get_path("scripts")) or ""
    require(gridspiral, "it has no gridspiral command")
    check_files()
    check_imports()
    with tempfile.TemporaryDirectory(prefix="any folder ") as folder:
        check_result([gridspiral, "run", *SMALL], Path(folder), "yearly.csv")
        check_result([gridspiral, "study", *SMALL_STUDY], Path(folder), "comparison.csv")
        check_app([gridspiral, "serve", *SMALL], Path(folder))
    print(f"gridspiral {metadata.version('gridspiral')} works as installed, on Python {sys.version.split()[0]}.")


if __name__ == "__main__":
    main()
