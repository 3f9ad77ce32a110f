import re

import rule_docs
from support import IMSLINT, ROOT


def test_the_rule_pages_are_current():
    stale = [path.name for path, text in rule_docs.pages(IMSLINT).items() if path.read_text() != text]
    assert stale == [], "run scripts/rule_docs.py"


def test_every_link_leads_to_a_file():
    pages = [ROOT / "README.md", *ROOT.glob("docs/*.md"), ROOT / "samples/README.md"]
    links = [(page, link) for page in pages
             for link in re.findall(r"\]\(([\w./-]+)(?:#[\w-]+)?\)", page.read_text())]
    assert len(links) > 20
    assert [(page.name, link) for page, link in links if not (page.parent / link).exists()] == []
