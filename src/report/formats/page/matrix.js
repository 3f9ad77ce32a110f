// The tab of the test cases.
const LISTED_INSTANCES = 20;
const matrixTitle = (row) => row.title + (row.steps_only ? " (steps only)" : "");

function matrixCounts(counts) {
  const cell = (count, verdict) => (count ? tag(verdict, count) : el("span", "muted", 0));
  const waived = counts.waived ? tag("waived", `${counts.waived} waived`) : null;
  return [counts.seen, cell(counts.passed, "pass"), [cell(counts.failed, "fail"), waived], cell(counts.undecided, "inconclusive")];
}

// The gravest first. Each leads to its first step with that verdict, or else to its first.
function instanceLinks(row) {
  const rank = (instance) => VERDICTS.indexOf(instance.verdict);
  const instances = report.procedures.filter((instance) => instance.id === row.id).sort((a, b) => rank(a) - rank(b));
  return instances.slice(0, LISTED_INSTANCES).flatMap((instance) => {
    const steps = instance.steps.filter((step) => messages.has(step.message));
    const step = steps.find(({ verdict }) => verdict === instance.verdict) ?? steps[0];
    return [messageLink(step.message, `tag ${instance.verdict}`, step.frame), " "];
  });
}

function drawMatrix() {
  const COUNTS = ["seen", "passed", "failed", "undecided"];
  const seen = report.matrix.filter((row) => row.seen);
  const unseen = report.matrix.filter((row) => !row.seen);
  const byModel = seen.flatMap((row) => row.models.map((model) => [model.name ?? "(unknown)", row.id, ...matrixCounts(model)]));
  byModel.sort((a, b) => a[0].localeCompare(b[0], "en"));
  const section = (title, names, rows) => (rows.length ? [el("h2", "", title), table(names, rows)] : []);
  byId("matrix").append(
    ...section("Test cases", ["id", "title", ...COUNTS, "frames"],
      seen.map((row) => [row.id, matrixTitle(row), ...matrixCounts(row), instanceLinks(row)])),
    ...section("By handset model", ["model", "id", ...COUNTS], byModel),
    ...section("Never exercised", ["id", "title", "how to provoke it"], unseen.map((row) => [row.id, matrixTitle(row), row.provoke])));
}

byId("tab-matrix").hidden = !report.matrix.length;
