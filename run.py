"""Set up `.venv` when needed, then run something in it. Needs only Python 3.11 to 3.14.

python run.py                    start the dashboard
python run.py test [ARGS]        run the tests; with --fast, only those that are quick
python run.py lint               run ruff, mypy and the check of import directions
python run.py bench NAME         run benchmarks/NAME.py
python run.py design SCENARIO    anything else goes to `stap-designer`
"""

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
OLDEST, NEWEST = (3, 11), (3, 14)  # as in pyproject.toml
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(extra: str) -> None:
    """Install the project with an extra, unless this pyproject.toml was already installed here."""
    fingerprint = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = VENV / f"installed-{extra}"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == fingerprint:
        return
    print(f"Installing STAP Designer [{extra}] into .venv. The first time takes a few minutes.", file=sys.stderr)
    try:
        if not PYTHON.exists() or not any(PYTHON.parent.glob("pip*")):
            # A copy of a Python from uv or mise cannot find its own library on macOS.
            venv.create(VENV, clear=True, symlinks=os.name != "nt", with_pip=True)
        uv = shutil.which("uv") or shutil.which("uv", path=PYTHON.parent)  # which is many times faster
        installer = [uv, "pip", "install", "--python", str(PYTHON)] if uv else [str(PYTHON), "-m", "pip", "install"]
        # Standard output stays clean for `--json`.
        subprocess.run([*installer, "-q", "-e", f".[sdp,{extra}]"], cwd=ROOT, stdout=sys.stderr, check=True)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"The installation failed ({error}). Check the messages above and the network, then try again.")
    except KeyboardInterrupt:
        print("The installation was interrupted. The next start takes it up again.", file=sys.stderr)
        sys.exit(130)
    stamp.write_text(fingerprint)


def run(*arguments: str, folder: "Path | None" = ROOT) -> int:
    with subprocess.Popen([PYTHON, "-m", *arguments], cwd=folder) as process:
        while True:
            try:
                return process.wait()
            except KeyboardInterrupt:  # the child got it too, and is winding down
                continue


def main(arguments: "list[str]") -> int:
    if not OLDEST <= sys.version_info[:2] <= NEWEST:
        wanted = "{}.{} to {}.{}".format(*OLDEST, *NEWEST)
        sys.exit(
            f"STAP Designer needs Python {wanted}, for which all its libraries install, and this is "
            f"{sys.version_info[0]}.{sys.version_info[1]}. Install one of those too and use it here, "
            "as in `python3.13 run.py` or, on Windows, `py -3.13 run.py`."
        )
    command, rest = (arguments[0] if arguments else ""), arguments[1:]
    install(command if command in ("test", "lint", "bench") else "sdp")
    if command == "test":
        selection = ["-m", "not slow and not browser"] if "--fast" in rest else []
        return run("pytest", "-n", "2", "--dist", "worksteal", *selection, *(each for each in rest if each != "--fast"))
    if command == "lint":
        imports = [str(PYTHON.with_name("lint-imports")), "--no-cache"]
        style = run("ruff", "check", ".") or run("ruff", "format", "--check", ".")
        return style or run("mypy") or subprocess.call(imports, cwd=ROOT)
    if command == "bench":
        return run(f"benchmarks.{rest[0] if rest else 'speed'}", *rest[1:])
    return run("stap_ui", *arguments, folder=None)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
