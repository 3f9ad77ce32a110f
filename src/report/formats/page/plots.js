// The plots of a campaign. Each piece of a bar is a button that lists its attempts.
const BINS = 24;
const LISTED_ATTEMPTS = 200;
const PLOTTED_GROUPS = 12;
const OUTCOME_TONES = {
  accepted: "pass", answered: "pass", delivered: "pass", unfinished: "skipped",
  cancelled: "warn", busy: "warn", declined: "warn", unanswered: "warn",
};
const TONE_NAMES = { pass: "succeeded", warn: "given up, busy or declined", fail: "failed or dropped", skipped: "cut short" };

// In the order of their sizes.
function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(item);
  }
  return [...groups].sort((a, b) => b[1].length - a[1].length);
}

function attemptList(list) {
  const place = (attempt) => `frame ${attempt.frame}` +
    (report.captures.length > 1 ? ` of ${report.captures[attempt.capture].file}` : "");
  return el("div", "attempts",
    table(["attempt", "time", "UE", "outcome", "cause"], list.slice(0, LISTED_ATTEMPTS).map((attempt) => [
      messages.has(attempt.message) ? messageLink(attempt.message, "link", `${attempt.noun}, ${place(attempt)}`)
        : `${attempt.noun}, ${place(attempt)}`,
      el("span", "whole", attempt.time?.slice(-16, -8) ?? ""), attempt.ue,
      tag(OUTCOME_TONES[attempt.outcome] ?? "fail", attempt.outcome), attempt.cause?.text ?? ""])),
    list.length > LISTED_ATTEMPTS ? el("p", "muted", `${list.length - LISTED_ATTEMPTS} more are in the CSV lists.`) : null);
}

// `bars` are { label, pieces: [{ name, tone, attempts }] }. Upright bars have labels only at the two ends.
function plot(title, bars, legend, { upright = false, ends = [] } = {}) {
  const chosen = el("div");
  const size = (bar) => bar.pieces.reduce((sum, piece) => sum + piece.attempts.length, 0);
  const most = Math.max(...bars.map(size));
  const drawPiece = (bar) => ({ name, tone, attempts: list }) => {
    const button = el("button", `piece ${tone}`);
    button.title = button.ariaLabel = `${bar.label}: ${list.length} ${name}`;
    button.style[upright ? "height" : "width"] = `${(100 * list.length) / most}%`;
    button.addEventListener("click", () => chosen.replaceChildren(el("h3", "", button.title), attemptList(list)));
    return button;
  };
  const drawBar = (bar) => {
    const pieces = el("div", "bar", bar.pieces.map(drawPiece(bar)));
    return upright ? pieces : [el("span", "name", bar.label), pieces, el("span", "muted", size(bar))];
  };
  return el("figure", "plot", el("h2", "", title),
    upright ? el("div", "muted", `tallest: ${most}`) : null,
    el("div", upright ? "columns" : "lying", bars.flatMap(drawBar)),
    el("div", "axis muted", ends.map((end) => el("span", "", end))),
    el("p", "legend", legend.map(([tone, name]) => el("span", tone, name))), chosen);
}

function histogram(title, items, valueOf, spell, piecesOf, legend) {
  const known = items.filter((item) => Number.isFinite(valueOf(item)));
  if (known.length < 2) return null;
  const low = known.reduce((least, item) => Math.min(least, valueOf(item)), Infinity);
  const high = known.reduce((most, item) => Math.max(most, valueOf(item)), -Infinity);
  const step = (high - low) / BINS || 1;
  const bins = Array.from({ length: BINS }, () => []);
  for (const item of known) bins[Math.min(BINS - 1, Math.floor((valueOf(item) - low) / step))].push(item);
  const bars = bins.map((bin, index) => ({ label: `from ${spell(low + index * step)}`, pieces: piecesOf(bin) }));
  return plot(title, bars, legend, { upright: true, ends: [spell(low), spell(high)] });
}

function attemptsOverTime() {
  const byTone = (bin) => Object.entries(TONE_NAMES).map(([tone, name]) =>
    ({ name, tone, attempts: bin.filter((attempt) => (OUTCOME_TONES[attempt.outcome] ?? "fail") === tone) }))
    .filter((piece) => piece.attempts.length);
  return histogram("Attempts over time (UTC)", attempts, (attempt) => (/^\d{4}-/.test(attempt.time) ? Date.parse(attempt.time) : NaN),
    (time) => new Date(time).toISOString().slice(0, 19).replace("T", " "), byTone, Object.entries(TONE_NAMES));
}

function setUpTimes() {
  const whole = (bin) => (bin.length ? [{ name: "calls", tone: "inconclusive", attempts: bin }] : []);
  return histogram("Set-up times: INVITE to ringing, or else to the answer", attempts,
    (attempt) => attempt.to_ringing_ms ?? attempt.to_answer_ms, seconds, whole, []);
}

function causesBy(title, nameOf) {
  if (!failedAttempts.length) return null;
  const kinds = groupBy(failedAttempts, (attempt) => attempt.cause.kind).map(([kind]) => kind);
  const toneOf = (kind) => `hue${Math.min(kinds.indexOf(kind), 7)}`;
  const bars = groupBy(failedAttempts, (attempt) => nameOf(attempt) ?? "(unknown)").slice(0, PLOTTED_GROUPS)
    .map(([label, list]) => ({ label, pieces: groupBy(list, (attempt) => attempt.cause.kind)
      .map(([name, group]) => ({ name, tone: toneOf(name), attempts: group })) }));
  return plot(title, bars, kinds.map((kind) => [toneOf(kind), kind]));
}

function campaignPlots() {
  return [attemptsOverTime(), setUpTimes(), causesBy("Causes by cell", (attempt) => attempt.cell),
    causesBy("Causes by handset model", (attempt) => models.get(`${attempt.capture} ${attempt.ue}`))];
}
