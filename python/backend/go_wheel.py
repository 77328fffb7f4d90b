"""Builds the wheel: the package's source, and the Go program.

This is a build backend as PEP 517 defines one. It needs no other package, so an install works wherever Go does,
also without a package index.
"""

import base64
import hashlib
import io
import json
import re
import tarfile
import zipfile
from pathlib import Path

import go_program

PROJECT = Path(__file__).resolve().parent.parent
PACKAGE = PROJECT / "src" / "papal"
Settings = dict[str, str] | None


def _setting(key: str) -> str:
    """Returns the JSON text of one line of pyproject.toml. Python 3.10 has no reader for TOML."""
    text = (PROJECT / "pyproject.toml").read_text(encoding="utf-8")
    return str(re.findall(rf"^{key} = (.*)$", text, re.MULTILINE)[0])


def _metadata() -> str:
    fields = {"Name": "name", "Version": "version", "Summary": "description", "Requires-Python": "requires-python"}
    lines = ["Metadata-Version: 2.1"]
    lines += [f"{field}: {json.loads(_setting(key))}" for field, key in fields.items()]
    lines += [f"Requires-Dist: {needed}" for needed in json.loads(_setting("dependencies"))]
    return "\n".join(lines) + "\n"


def _record(files: dict[str, bytes], own_name: str) -> str:
    lines = []
    for name, content in files.items():
        digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
        lines.append(f"{name},sha256={digest},{len(content)}\n")
    return "".join(lines) + f"{own_name},,\n"


def _release() -> str:
    return f"papal-{json.loads(_setting('version'))}"


def _write_wheel(folder: str, files: dict[str, bytes]) -> str:
    """Adds the metadata, and returns the wheel's name. It suits any Python 3 on this platform."""
    tag, info = f"py3-none-{go_program.platform_tag()}", f"{_release()}.dist-info"
    files[f"{info}/METADATA"] = _metadata().encode()
    files[f"{info}/WHEEL"] = f"Wheel-Version: 1.0\nGenerator: papal\nRoot-Is-Purelib: false\nTag: {tag}\n".encode()
    files[f"{info}/RECORD"] = _record(files, f"{info}/RECORD").encode()

    wheel = f"{_release()}-{tag}.whl"
    with zipfile.ZipFile(Path(folder) / wheel, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = (0o100755 if name.startswith("papal/bin/") else 0o100644) << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return wheel


def _sources() -> list[Path]:
    return sorted(path for path in PACKAGE.iterdir() if path.suffix in (".py", ".typed"))


def build_wheel(wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None) -> str:
    """Writes the wheel, and returns its name."""
    files = {f"papal/{path.name}": path.read_bytes() for path in _sources()}
    files[f"papal/bin/{go_program.NAME}"] = go_program.compiled()
    files[f"{_release()}.dist-info/licenses/THIRD_PARTY_NOTICES.txt"] = go_program.notices().encode()
    return _write_wheel(wheel_directory, files)


def build_editable(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    """Puts the program beside the source, and writes a wheel that points there."""
    program = PACKAGE / "bin" / go_program.NAME
    program.parent.mkdir(exist_ok=True)
    program.unlink(missing_ok=True)  # the last one may still be running
    program.write_bytes(go_program.compiled())
    program.chmod(0o755)
    return _write_wheel(wheel_directory, {"papal.pth": f"{PACKAGE.parent}\n".encode()})


def build_sdist(sdist_directory: str, config_settings: Settings = None) -> str:
    """Writes the source of the package, with that of the program in a folder named go."""
    own = [PROJECT / "pyproject.toml", *sorted((PROJECT / "backend").glob("*.py")), *_sources()]
    files = {path.relative_to(PROJECT).as_posix(): path.read_bytes() for path in own}
    files |= {f"go/{name}": content for name, content in go_program.sources().items()}
    files["PKG-INFO"] = _metadata().encode()

    sdist = f"{_release()}.tar.gz"
    with tarfile.open(Path(sdist_directory) / sdist, "w:gz") as archive:
        for name, content in files.items():
            entry = tarfile.TarInfo(f"{_release()}/{name}")
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return sdist
