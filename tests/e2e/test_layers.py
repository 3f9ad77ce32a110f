"""The dependencies of docs/architecture.md."""

import re

from support import ROOT

LAYERS = "base capture net ipsec sip body wireshark ims rules report analysis cli".split()


def includes():
    for path in (ROOT / "src").rglob("*.[hc]*"):
        for name in re.findall(r'^#include ["<](.*)[">]', path.read_text(), re.M):
            yield path.relative_to(ROOT / "src"), name


def test_includes_point_only_up_the_list():
    assert sorted(path.name for path in (ROOT / "src").iterdir()) == sorted(LAYERS)
    assert [(str(path), name) for path, name in includes()
            if name.split("/")[0] in LAYERS[LAYERS.index(path.parts[0]) + 1:]] == []


def test_only_the_module_includes_wireshark():
    users = {path.parent for path, name in includes() if name.startswith(("epan/", "wiretap/", "wsutil/"))}
    assert {str(folder) for folder in users} == {"wireshark/module"}
