"use strict";
// The report, indexed, and what the views share. Capture text only ever becomes text nodes.
const byId = (id) => document.getElementById(id);
const report = JSON.parse(byId("data").textContent);
const VERDICTS = ["fail", "warn", "inconclusive", "waived", "pass", "unmapped"];

function el(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  for (const child of children.flat()) if (child !== null && child !== undefined) node.append(child);
  return node;
}

function table(names, rows) {
  const line = (tag, cells) => el("tr", "", cells.map((cell) => el(tag, "", cell)));
  return el("table", "", line("th", names), rows.map((row) => line("td", row)));
}

// A click on it selects the message.
function messageLink(id, className, ...content) {
  const button = el("button", className, ...content);
  button.dataset.message = id;
  return button;
}

const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
const seconds = (ms) => (ms === null ? "-" : `${(ms / 1000).toFixed(3)} s`);
const tag = (verdict, text = verdict) => el("span", `tag ${verdict}`, text);
const standing = (finding) => (finding.waived ? "waived" : finding.verdict);
const flowKey = (entry) => JSON.stringify([entry.capture, entry.ue, entry.call_id]);

function label(message) {
  const words = message.start_line.trim().split(/\s+/);
  if (!/^SIP\//i.test(words[0])) return words[0];
  return words.slice(1).join(" ") + (message.method ? ` (${message.method})` : "");
}

const messages = new Map(report.messages.map((message) => [message.id, Object.assign(message, { findings: [] })]));
for (const finding of report.findings) messages.get(finding.message).findings.push(finding);

// One flow for each Call-ID of each UE.
const flows = new Map();
for (const message of report.messages) {
  const standings = message.findings.map(standing);
  message.standing = VERDICTS.find((verdict) => standings.includes(verdict)) ?? message.verdict;
  const key = flowKey(message);
  if (!flows.has(key)) flows.set(key, { messages: [], registrations: [], calls: [], procedures: [], causes: [] });
  message.flow = flows.get(key);
  message.flow.messages.push(message);
}
for (const kind of ["registrations", "calls", "procedures"]) {
  for (const entry of report[kind]) flows.get(flowKey(entry))?.[kind].push(entry);
}

// Registrations, calls and short messages in one list.
const NOUNS = { registrations: "registration", calls: "call", short_messages: "short message" };
const attempts = Object.entries(NOUNS).flatMap(([list, noun]) => report[list].map((entry) => ({ ...entry, noun })));
const failedAttempts = attempts.filter((attempt) => attempt.cause && attempt.outcome !== "unfinished");
const models = new Map(report.ues.map((ue) => [`${ue.capture} ${ue.address}`, ue.model]));
const sideLabel = (side) => ({ ue: "points to the UE", network: "points to the network" })[side] ?? "side unknown";
for (const attempt of failedAttempts) flows.get(flowKey(attempt))?.causes.push(attempt.cause);

const filter = { ue: "", show: "", rule: "" };

function findingPasses(finding) {
  return (!filter.ue || finding.ue === filter.ue) && (!filter.rule || finding.rule === filter.rule) &&
    (!filter.show || standing(finding) === filter.show);
}

function messagePasses(message) {
  if (filter.ue && message.ue !== filter.ue) return false;
  if (!filter.rule && (!filter.show || message.standing === filter.show)) return true;
  return message.findings.some(findingPasses);
}
