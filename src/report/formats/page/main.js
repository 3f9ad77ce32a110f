// Tabs, filters and selection.
const undrawnTabs = new Map([["summary", drawSummary], ["ladders", applyFilters], ["matrix", drawMatrix], ["campaign", drawCampaign], ["captures", drawCaptures]]);
const TABS = ["summary", "ladders", "matrix", "campaign", "captures"];
let listed = [];
let selected = null;

function showTab(chosen) {
  byId("detail").hidden = byId("rules").hidden = byId("shown").hidden = chosen !== "ladders";
  for (const name of TABS) {
    byId(name).hidden = name !== chosen;
    byId(`tab-${name}`).setAttribute("aria-pressed", name === chosen);
  }
  undrawnTabs.get(chosen)?.();
  undrawnTabs.delete(chosen);
}

function select(message) {
  rows.get(selected?.id)?.removeAttribute("aria-current");
  selected = message;
  drawDetail(message);
  const row = ladderRow(message);
  row.setAttribute("aria-current", true);
  row.scrollIntoView({ block: "nearest" });
}

function applyFilters() {
  for (const name of Object.keys(filter)) filter[name] = byId(name).value;
  listed = drawLadders();
  drawRules();
  const gravest = (verdict) => listed.find((message) => message.standing === verdict);
  const first = listed.includes(selected) ? selected : gravest("fail") ?? gravest("warn") ?? listed[0];
  if (first) select(first);
  else byId("detail").replaceChildren();
}

function offer(name, values) {
  for (const value of new Set(values)) byId(name).append(new Option(value, value));
  byId(name).addEventListener("change", () => {
    undrawnTabs.set("ladders", applyFilters);
    showTab("ladders");
  });
}

document.addEventListener("click", (event) => {
  const message = messages.get(Number(event.target.closest("[data-message]")?.dataset.message));
  if (!message) return;
  showTab("ladders");
  select(message);
});

document.addEventListener("keydown", (event) => {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!step || byId("ladders").hidden || event.target.closest("select")) return;
  const next = listed[listed.indexOf(selected) + step];
  event.preventDefault();
  if (!next) return;
  select(next);
  ladderRow(next).focus({ preventScroll: true });
});

for (const name of TABS) byId(`tab-${name}`).addEventListener("click", () => showTab(name));
offer("ue", report.messages.map((message) => message.ue));
offer("show", VERDICTS);
offer("rule", report.findings.map((finding) => finding.rule).sort());
drawHead();
showTab("summary");
