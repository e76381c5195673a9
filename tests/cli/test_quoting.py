"""A printed command can be pasted into the shells of its system."""

from pathlib import PurePosixPath, PureWindowsPath
from types import SimpleNamespace

import pytest

from nwa_framework.cli import common


@pytest.mark.parametrize(
    ("platform", "path", "word"),
    [
        ("linux", PurePosixPath("my site/$5"), "'my site/$5'"),
        ("win32", PureWindowsPath("C:/Users/José/demo"), r"C:\Users\José\demo"),
        ("win32", PureWindowsPath("my site/study.toml"), r'"my site\study.toml"'),
        ("win32", PureWindowsPath("R&D"), '"R&D"'),
        ("win32", PureWindowsPath("O'Neill"), '"O\'Neill"'),
    ],
)
def test_a_path_is_one_word(platform, path, word, monkeypatch):
    monkeypatch.setattr(common, "sys", SimpleNamespace(platform=platform))
    assert common.quoted(path) == word


@pytest.mark.parametrize(
    ("command", "printed"), [("init", 'nwa solve "my site'), ("new-plugin", 'cd "my site')]
)
def test_the_next_command_has_double_quotes_on_windows(nwa, command, printed, monkeypatch):
    monkeypatch.setattr(common, "sys", SimpleNamespace(platform="win32"))
    assert printed in nwa(command, "my site/nwa-pit").stdout
