// A ladder diagram for each registration, call or other exchange.
const ROW_HEIGHT = 26;
const HEAD_HEIGHT = 66;
const ROWS_IN_BLOCK = 100;
const rows = new Map();

function flowTitle(flow) {
  const [call] = flow.calls;
  if (call) return call.direction === "mo" ? `Call to ${call.peer}` : `Call from ${call.peer}`;
  const first = flow.messages[0];
  return flow.registrations.length ? "Registration" : first.method ?? label(first);
}

function flowFacts(flow) {
  const facts = flow.registrations.slice(0, 5).map((attempt) =>
    `${attempt.kind} ${attempt.outcome}` + (attempt.delay_ms === null ? "" : ` in ${seconds(attempt.delay_ms)}`));
  if (flow.registrations.length > 5) facts.push(`${flow.registrations.length - 5} more`);
  for (const call of flow.calls) {
    facts.push(call.outcome + (call.to_answer_ms === null ? "" : ` after ${seconds(call.to_answer_ms)}`));
    if (call.duration_ms !== null) facts.push(`lasted ${seconds(call.duration_ms)}`);
    if (call.released_by) facts.push(`released by the ${call.released_by === "ue" ? "UE" : "network"}`);
    if (call.release_reason) facts.push(call.release_reason);
  }
  for (const procedure of flow.procedures) facts.push(`${procedure.id}: ${procedure.verdict}`);
  if (!facts.length) facts.push(`Call-ID ${flow.messages[0].call_id}`);
  if (report.captures.length > 1) facts.push(report.captures[flow.messages[0].capture].file);
  return facts.join(" · ");
}

// A text log may give no year, no date or no time at all.
function instant(time) {
  return Date.parse(time?.replace(/^--/, "2000-").replace(/^(?=\d\d:)/, "2000-01-01T"));
}

function ladderRow(message) {
  if (rows.has(message.id)) return rows.get(message.id);
  const offset = instant(message.time) - instant(message.flow.messages[0].time);
  const verdict = message.standing === "unmapped" ? "" : message.standing;
  const row = messageLink(message.id, `row ${message.standing}`,
    el("span", "muted", message.frame),
    el("span", "muted", Number.isNaN(offset) ? "" : seconds(offset)),
    el("span", `arrow ${message.sender}`, (message.standing === "fail" ? "✗ " : "") + label(message)),
    el("span", "tag", el("span", "", `${message.table ?? ""} `), verdict));
  rows.set(message.id, row);
  return row;
}

function ladder(flow, shown) {
  const facts = el("p", "muted", flowFacts(flow));
  facts.title = facts.textContent;
  const ends = el("div", "", el("span", "", `UE ${shown[0].ue}`), el("span", "", "Network"));
  const node = el("section", "ladder", el("h2", "", flowTitle(flow)), facts, el("div", "ends", ends));
  node.style.containIntrinsicHeight = `${HEAD_HEIGHT + shown.length * ROW_HEIGHT}px`;
  for (let start = 0; start < shown.length; start += ROWS_IN_BLOCK) {
    const block = el("div", "rows", shown.slice(start, start + ROWS_IN_BLOCK).map(ladderRow));
    block.style.containIntrinsicHeight = `${block.childElementCount * ROW_HEIGHT}px`;
    node.append(block);
  }
  return node;
}

// Returns the messages that it shows, in their order on the page.
function drawLadders() {
  const content = document.createDocumentFragment();
  const all = [];
  for (const flow of flows.values()) {
    const shown = flow.messages.filter(messagePasses);
    if (shown.length) content.append(ladder(flow, shown));
    for (const message of shown) all.push(message);
  }
  if (!all.length) content.append(el("h2", "muted", messages.size ? "No message matches the filters." : "No messages."));
  byId("ladders").replaceChildren(content);
  byId("shown").textContent = `${all.length.toLocaleString("en")} of ${counted(report.summary.messages, "message")}`;
  return all;
}
