import re

import rule_docs
from support import IMSLINT, ROOT, imslint


def test_the_rule_pages_are_current():
    stale = [path.name for path, text in rule_docs.pages(IMSLINT).items() if path.read_text() != text]
    assert stale == [], "run scripts/rule_docs.py"


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_to_a_file_and_its_heading():
    pages = [ROOT / "README.md", *ROOT.glob("docs/*.md"), ROOT / "samples/README.md"]
    links = [(page.name, page.parent / (file or page.name), anchor) for page in pages
             for file, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text())]
    assert len(links) > 20
    assert [(name, target.name, anchor) for name, target, anchor in links
            if not target.exists() or (anchor and anchor not in anchors_of(target))] == []


def test_the_readme_shows_real_output_and_lists_every_page():
    readme = (ROOT / "README.md").read_text()
    command, shown = re.search(r"imslint (check .*?)\n.*?```text\n(.*?)```", readme, re.S).groups()
    assert imslint(*command.split(), "--format", "text", cwd=ROOT).stdout.endswith(shown)
    assert [page.name for page in ROOT.glob("docs/*.md") if f"(docs/{page.name})" not in readme] == []
