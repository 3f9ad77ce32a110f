"""The HTML report in a real browser."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

from support import HANG_SECONDS, check, imslint
from tracegen import Options, generate

# Added to the page, this uses it as a person would and leaves what it saw in the title.
VISITOR = """<script>
const texts = (query) => [...document.querySelectorAll(query)].map((node) => node.textContent);
const choose = (id, value) => {
  Object.assign(document.getElementById(id), { value }).dispatchEvent(new Event("change"));
  return texts(".row").length;
};
const seen = { verdict: texts("#verdict")[0], alerts: texts(".alert").join(), summary: texts("#summary")[0] };
document.getElementById("tab-ladders").click();
Object.assign(seen, { rows: texts(".row").length, ladders: texts(".ladder h2").slice(0, 6),
                      rules: texts(".rule.fail b") });
seen.failing = choose("show", "fail");
seen.ofOneUe = choose("ue", "192.0.2.2");
seen.ofOneRule = choose("rule", seen.rules.find((rule) => rule.includes("Expires")));
choose("rule", "");
[...document.querySelectorAll(".row.fail")].find((row) => row.textContent.includes("INVITE")).click();
seen.marked = texts("#detail mark.fail");
seen.detail = texts("#detail")[0];
for (const tab of ["campaign", "captures"]) document.getElementById(`tab-${tab}`).click();
seen.tabs = texts("#campaign, #captures").join();
seen.injected = document.images.length;
document.title = JSON.stringify(seen);
</script>"""
MARKUP = "a (</script><img src=x>)"


def visit(page, folder, visitor=VISITOR):
    browser = shutil.which("chromium")
    if not browser:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("chromium is not installed")
    (folder / "page.html").write_text(page.replace("</body>", visitor + "</body>"))
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
             "--disable-background-networking", "--disable-component-update",
             f"--user-data-dir={folder / 'profile'}", *(["--no-sandbox"] if os.geteuid() == 0 else [])]
    done = subprocess.run([browser, *flags, "--dump-dom", (folder / "page.html").as_uri()],
                          capture_output=True, text=True, timeout=HANG_SECONDS, check=True)
    return json.loads(html.unescape(re.search("<title>(.*?)</title>", done.stdout)[1]))


def test_a_page_with_more_messages_than_it_holds(tmp_path):
    trace = generate("faults", Options(esp=False, ues=2, variables={"model": MARKUP}))
    report = json.loads(check("-", stdin=trace.pcap()).stdout)
    failing = sum(message["verdict"] == "fail" for message in report["messages"])
    # Quicker than judging so many, and the last report's failures must still be on the page.
    filler = {**next(each for each in report["messages"] if each["verdict"] == "pass"), "call_id": "filler"}
    padded = {**report, "findings": [], "calls": [], "registrations": [], "dialogs": [],
              "messages": [{**filler, "id": id} for id in range(1, 20_001)]}
    for name, content in (("padding", padded), ("faults", report)):
        (tmp_path / name).write_text(json.dumps(content))
    page = imslint("merge", "faults", "padding", "faults", "--format", "html", cwd=tmp_path).stdout
    assert not re.search(r"<link|<script src|url\(|@import", page)

    seen = visit(page, tmp_path)
    assert (seen["verdict"], seen["rows"], seen["injected"]) == ("fail", 20_000, 0)
    assert f"leaves out {2 * len(report['messages'])} messages" in seen["alerts"]
    assert "lacks the text" in seen["alerts"]
    assert sorted(seen["ladders"]) == sorted(
        2 * ["Registration", "SUBSCRIBE", "Call to sip:callee@example.net"])
    assert set(seen["rules"]) == {each["rule"] for each in report["findings"] if each["verdict"] == "fail"}
    assert (seen["failing"], seen["ofOneUe"], seen["ofOneRule"]) == (2 * failing, failing, 2)
    route = next(each for each in report["findings"]
                 if each["header"] == "Route" and each["ue"] == "192.0.2.2")
    assert seen["marked"] == [route["line"]]
    for part in ("Table A.2.1, conditions A", f"expected{route['expected']}", f"observed{route['observed']}"):
        assert part in seen["detail"]
    assert seen["tabs"].count(MARKUP) > 1
