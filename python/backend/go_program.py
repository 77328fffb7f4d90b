"""The Go program that the wheel carries: its source, its platform, and the notices of what is compiled into it."""

import os
import platform
import re
import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path

NAME = "papal.exe" if os.name == "nt" else "papal"

_PROJECT = Path(__file__).resolve().parent.parent
_COMMAND = "./cmd/papal"
_OLDEST_MACOS = "12_0"  # on which the Go of go.mod runs
_GO_ARCHITECTURES = {"x86_64": "amd64", "amd64": "amd64", "arm64": "arm64", "aarch64": "arm64", "win32": "386"}
_NOTICE = re.compile(r"(third_party_)?licen[sc]es?\b|copying|notice|patents|ofl", re.IGNORECASE)


def _module() -> Path:
    """Finds the Go module: within an sdist, or else in the checkout above."""
    for folder in (_PROJECT / "go", _PROJECT.parent):
        if (folder / "go.mod").exists():
            return folder
    raise SystemExit(f"Building papal needs the whole checkout, and {_PROJECT.parent} has no go.mod.")


def _architecture() -> str:
    """Names the one that this Python runs as. A universal Python has several, and the program only one."""
    last = sysconfig.get_platform().split("-")[-1]
    return platform.machine() if last.startswith(("universal", "intel", "fat")) else last


def platform_tag() -> str:
    """Returns the last part of the wheel's tag."""
    if sysconfig.get_platform().startswith("macosx"):
        return f"macosx_{_OLDEST_MACOS}_{_architecture()}"
    return re.sub(r"[-.]", "_", sysconfig.get_platform())


def _go(*arguments: str) -> str:
    go = shutil.which("go")
    if go is None:
        raise SystemExit("Building papal needs Go, and no program named go is on the PATH.")
    settings = {"CGO_ENABLED": "0", "GOOS": "", "GOARCH": _GO_ARCHITECTURES.get(_architecture(), "")}
    run = subprocess.run([go, *arguments], cwd=_module(), env=os.environ | settings, check=True, stdout=subprocess.PIPE)
    return run.stdout.decode()


def compiled() -> bytes:
    """Builds the program."""
    with tempfile.TemporaryDirectory() as scratch:
        program = Path(scratch) / NAME
        _go("build", "-ldflags=-s -w", "-o", str(program), _COMMAND)
        return program.read_bytes()


def _packages() -> list[list[str]]:
    """Lists the module, its folder and its own folder for each package in the program, but for Go's own."""
    line = "{{with .Module}}{{.Path}} {{.Version}}\t{{.Dir}}\t{{$.Dir}}{{end}}"
    return [row.split("\t") for row in _go("list", "-deps", "-f", line, _COMMAND).splitlines() if row]


def sources() -> dict[str, bytes]:
    """Returns every file that the program is built from, on any platform, by its path in the module."""
    module = _module()
    paths = [module / "go.mod", module / "go.sum"]
    for _, root, folder in _packages():
        if Path(root).resolve() == module:
            paths += [path for path in Path(folder).resolve().iterdir() if path.is_file()]
    kept = sorted(path for path in paths if not path.name.endswith("_test.go"))
    return {path.relative_to(module).as_posix(): path.read_bytes() for path in kept}


def notices() -> str:
    """Returns the licences of the libraries, fonts and data in the program."""
    go_root = Path(_go("env", "GOROOT").strip())
    found = dict.fromkeys(_notices_in(go_root) or _notices_in(go_root.parent), "Go")
    for name, root, folder in _packages():
        found |= dict.fromkeys(_notices_in(Path(root)) + _notices_in(Path(folder)), name.strip())
    rule = "=" * 100
    parts = [
        f"{rule}\n{name}: {path.name}\n{rule}\n\n{path.read_text('utf-8', 'replace')}" for path, name in found.items()
    ]
    return "The program in this package holds the following work of others.\n\n" + "\n\n".join(parts)


def _notices_in(folder: Path) -> list[Path]:
    paths = []
    for path in sorted(folder.iterdir()):
        if _NOTICE.match(path.name) and path.suffix != ".go":
            paths += sorted(inner for inner in path.iterdir() if inner.is_file()) if path.is_dir() else [path]
    return paths
