import runpy
from pathlib import Path

import pytest

lack_of_wheels = runpy.run_path(Path(__file__).parents[1] / "run")["lack_of_wheels"]
GLIBC, NONE = ("glibc", "2.36"), ("", "")


@pytest.mark.parametrize(
    ("python", "target", "libc", "lack"),
    [
        ((3, 11), "linux-x86_64", GLIBC, ""),
        ((3, 14), "macosx-14.0-arm64", NONE, ""),
        ((3, 12), "win-amd64", NONE, ""),
        ((3, 15), "linux-aarch64", GLIBC, "Python 3.15"),
        ((3, 12), "win-arm64", NONE, "the platform win-arm64"),
        ((3, 12), "win32", NONE, "the platform win32"),
        ((3, 12), "linux-x86_64", NONE, "Linux without glibc 2.28 or later, such as Alpine or CentOS 7"),
        ((3, 12), "linux-x86_64", ("glibc", "2.17"), "Linux without glibc 2.28 or later, such as Alpine or CentOS 7"),
    ],
)
def test_a_machine_without_wheels_is_told_why(python, target, libc, lack):
    assert lack_of_wheels(python, target, libc).partition(";")[0] == lack
