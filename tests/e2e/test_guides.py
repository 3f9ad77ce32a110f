"""Runs the commands in the pages about the three uses. A command exits with 0, or as its comment says."""

import os
import re
import shutil
import subprocess

import pytest

from support import HANG_SECONDS, IMSLINT, ROOT, SAMPLES, check


@pytest.mark.parametrize("page", ["viewing.md", "ci-gate.md", "drive-test.md"])
def test_the_commands_of_a_page(tmp_path, page):
    shutil.copytree(SAMPLES, tmp_path / "samples")
    script = "".join(re.findall("```sh\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL))
    commands = script.replace("\\\n", "").splitlines()
    assert len(commands) >= 4
    env = {**os.environ, "PATH": f"{IMSLINT.parent}:{os.environ['PATH']}", "HOME": str(tmp_path)}
    for command in commands:
        done = subprocess.run(["bash", "-c", command], cwd=tmp_path, env=env, stdin=subprocess.DEVNULL,
                              capture_output=True, text=True, timeout=HANG_SECONDS)
        stated = re.search(r"# exit (\d)", command)
        assert done.returncode == (int(stated[1]) if stated else 0), f"{command}\n{done.stderr}"


def test_the_example_waivers_are_used(tmp_path):
    example = re.search("```json\n(.*?)```", (ROOT / "docs" / "ci-gate.md").read_text(), re.DOTALL)[1]
    (tmp_path / "waivers.json").write_text(example)
    run = check(SAMPLES / "faults.pcap", "--keys", SAMPLES / "call.esp_sa",
                "--waivers", tmp_path / "waivers.json")
    assert [waiver["matched"] for waiver in run.report["waivers"]] == [1, 1]
