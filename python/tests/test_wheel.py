"""What the build backend makes. Building needs Go, so .ci/python does that before these run."""

import importlib.metadata
import platform
import sysconfig
from pathlib import Path

import pytest
from packaging import tags


@pytest.mark.parametrize(
    ("built_for", "machine"),
    [
        ("macosx-11.1-arm64", "arm64"),
        ("macosx-10.9-universal2", "arm64"),
        ("macosx-10.13-universal2", "x86_64"),
        ("macosx-15.4-x86_64", "x86_64"),
    ],
)
def test_pip_takes_the_tag_on_one_kind_of_mac(built_for, machine, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "backend")
    monkeypatch.setattr(sysconfig, "get_platform", lambda: built_for)
    monkeypatch.setattr(platform, "machine", lambda: machine)
    import go_program

    for kind in ("arm64", "x86_64"):
        assert (go_program.platform_tag() in tags.mac_platforms((15, 4), kind)) == (kind == machine)


def test_the_wheel_carries_the_notices_of_what_is_in_it():
    try:
        notices = importlib.metadata.distribution("papal").read_text("licenses/THIRD_PARTY_NOTICES.txt")
    except importlib.metadata.PackageNotFoundError:
        pytest.skip("the package is not installed")
    for credit in (
        "The Go Authors",
        "Gonum Authors",
        "SIL OPEN FONT LICENSE",
        "FreeType",
        "Apache License",
        "Alpaydin",
    ):
        assert credit.lower() in notices.lower()
