"""The dependencies of docs/architecture.md."""

import re
from pathlib import Path

from support import ROOT

FOLDERS = re.findall(r"^\| `([\w/]+)/` \|", (ROOT / "docs/architecture.md").read_text(), re.M)


def includes():
    for path in [*(ROOT / "src").rglob("*.h"), *(ROOT / "src").rglob("*.cpp")]:
        for name in re.findall(r'^#include ["<](.*)[">]', path.read_text(), re.M):
            yield path.relative_to(ROOT / "src"), name


def test_the_manual_lists_every_folder():
    assert {str(path.parent) for path, _ in includes()} == set(FOLDERS)


def test_includes_point_only_up_the_list():
    assert [(str(path), name) for path, name in includes()
            if str(Path(name).parent) in FOLDERS[FOLDERS.index(str(path.parent)) + 1:]] == []


def test_only_the_module_includes_wireshark():
    users = {path.parent for path, name in includes() if name.startswith(("epan/", "wiretap/", "wsutil/"))}
    assert {str(folder) for folder in users} == {"wireshark/module"}
