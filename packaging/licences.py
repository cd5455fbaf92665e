"""Gathers the licence of everything that went into the built folder."""

import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path

NOTICES = Path(__file__).parent / "notices"
_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice|^OFL", re.IGNORECASE)
_SYSTEM_FOLDERS = ("/lib/", "/usr/lib/")


def write_licences(sources: Iterable[str], folder: Path) -> None:
    """`sources` are the files that were bundled, by the paths that they came from."""
    bundled = {Path(source) for source in sources}
    shutil.copytree(NOTICES, folder)
    parts = sorted([_python(), *_python_packages(bundled), *_debian_packages(bundled)])
    for name, files in parts:
        for short_name, file in files.items():
            (folder / name).mkdir(exist_ok=True)
            shutil.copy(file, folder / name / short_name)
    index = (name if files else f"{name} (see README.txt)" for name, files in parts)
    (folder / "INDEX.txt").write_text("\n".join(index) + "\n", encoding="utf-8")


def _python() -> tuple[str, dict[str, Path]]:
    places = (Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix))
    found = [place / "LICENSE.txt" for place in places if (place / "LICENSE.txt").is_file()]
    if not found:
        raise SystemExit("This Python has no LICENSE.txt, so it cannot be passed on.")
    return f"Python {sys.version.split()[0]}", {"LICENSE.txt": found[0]}


def _python_packages(bundled: set[Path]) -> Iterator[tuple[str, dict[str, Path]]]:
    for package in metadata.distributions():
        files = {file: Path(str(file.locate())) for file in package.files or ()}
        if not bundled.isdisjoint(files.values()):
            yield (
                f"{package.name} {package.version}",
                {
                    "-".join(file.parts[1:]).removeprefix("licenses-") or file.name: path
                    for file, path in files.items()
                    if _LICENCE_FILE.search(file.name) and file.suffix not in (".py", ".pyc")
                },
            )


def _debian_packages(bundled: set[Path]) -> Iterator[tuple[str, dict[str, Path]]]:
    """The owners of the system's own libraries."""
    libraries = {
        path.name
        for path in bundled
        if str(path).startswith(_SYSTEM_FOLDERS) and ".so" in path.name
    }
    if not libraries:
        return
    if not shutil.which("dpkg-query"):
        print(f"Add the licences of these by hand: {' '.join(sorted(libraries))}", file=sys.stderr)
        return
    command = ["dpkg-query", "--search", *(f"*/{name}" for name in libraries)]
    owners = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    for package in {line.split(":")[0] for line in owners.splitlines()}:
        yield package, {"copyright": Path("/usr/share/doc", package, "copyright")}
