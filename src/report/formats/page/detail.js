// The selected message: its findings, its text and its procedure.
const COMPACT_NAMES = {
  a: "accept-contact", b: "referred-by", c: "content-type", d: "request-disposition", e: "content-encoding",
  f: "from", i: "call-id", j: "reject-contact", k: "supported", l: "content-length", m: "contact", o: "event",
  r: "refer-to", s: "subject", t: "to", u: "allow-events", v: "via", x: "session-expires",
};

function facts(pairs) {
  const present = pairs.filter(([, value]) => value && value.length !== 0);
  return el("dl", "", present.flatMap(([name, value]) => [el("dt", "", name), el("dd", "", value)]));
}

function frameLink(capture, frame) {
  const target = report.messages.find((message) => message.capture === capture && message.frame === frame);
  return target ? messageLink(target.id, "link", `frame ${frame}`) : `frame ${frame} `;
}

function findingCard(finding) {
  return el("div", `finding ${standing(finding)}`,
    tag(standing(finding)), " ", el("b", "", finding.problem ?? finding.rule),
    el("p", "", finding.description),
    facts([
      ["applies under", Object.entries(finding.conditions ?? {}).map(([name, meaning]) => `${name}: ${meaning}. `)],
      ["rule", finding.rule],
      ["header", finding.rule.includes(finding.header) ? "" : finding.header],
      ["expected", finding.expected],
      ["observed", finding.observed || "(nothing)"],
      ["from", finding.evidence.map((frame) => frameLink(finding.capture, frame))],
      ["reference", finding.reference],
      ["waiver", finding.waiver_reason],
    ]));
}

function causeCard(cause, capture) {
  return el("div", "finding skipped", el("b", "", `Cause: ${cause.kind}`), ` (${sideLabel(cause.side)})`,
    el("p", "", cause.text),
    facts([["shown by", cause.frames.map((frame) => frameLink(capture, frame))], ["see", cause.finding?.rule]]));
}

// Each header with its folded lines, and each line of the body, under the name that a finding would give it.
function splitMessage(text) {
  const parts = [];
  let inBody = false;
  for (const line of text.replace(/\r?\n$/, "").split(/\r?\n/)) {
    inBody ||= parts.length > 0 && line === "";
    const name = line.split(":")[0].trim().toLowerCase();
    if (!parts.length) parts.push({ text: line, name: /^SIP\//i.test(line) ? "status-line" : "request-line" });
    else if (inBody) parts.push({ text: line, name: line ? "message-body" : "" });
    else if (/^[ \t]/.test(line)) parts.at(-1).text += `\n${line}`;
    else parts.push({ text: line, name: Object.hasOwn(COMPACT_NAMES, name) ? COMPACT_NAMES[name] : name });
  }
  return parts;
}

function messageText(message) {
  if (message.text === undefined) {
    return el("p", "muted", "The text of this message is not in the report. " +
      "Run imslint check with --message-text all to keep it in JSON reports that are merged later.");
  }
  const parts = splitMessage(message.text);
  const squeeze = (text) => text.replace(/\s+/g, " ").trim();
  const gravestFirst = (a, b) => VERDICTS.indexOf(standing(a)) - VERDICTS.indexOf(standing(b));
  for (const finding of [...message.findings].sort(gravestFirst)) {
    // Open questions must not outshine a fault.
    if (standing(finding) === "inconclusive" && message.verdict !== "inconclusive") continue;
    const quoted = finding.line ? parts.filter((part) => squeeze(part.text) === squeeze(finding.line)) : [];
    const named = parts.filter((part) => part.name === finding.header.toLowerCase());
    for (const part of quoted.length ? quoted : named) part.verdict ??= standing(finding);
  }
  return el("pre", "", parts.map((part) => (part.verdict ? el("mark", part.verdict, part.text) : `${part.text}\n`)));
}

function procedureSteps(procedure) {
  const frame = (step) => (messages.has(step.message) ? messageLink(step.message, "link", step.frame) : step.frame);
  return el("div", "", el("h2", "", `Procedure ${procedure.id} `, tag(procedure.verdict)),
    table(["step", "message", "frame", "verdict"],
      procedure.steps.map((step) => [step.step, step.name, frame(step), tag(step.verdict)])));
}

function callMedia({ codec, access, media = [] }) {
  if (!codec && !access?.length && !media.length) return null;
  const millis = (value) => (value === null ? "-" : `${value} ms`);
  return el("div", "", el("h2", "", "Media of the call"), facts([["codec", codec], ["access", access?.join(", then ")]]),
    media.length ? table(["stream", "packets", "lost", "jitter", "longest gap"], media.map((stream) =>
      [`${stream.type} ${stream.direction}`, stream.packets, stream.lost, millis(stream.jitter_ms), millis(stream.longest_gap_ms)])) : null);
}

function drawDetail(message) {
  const folded = (title, content) => el("details", "", el("summary", "", title), content);
  const isOpen = (finding) => standing(finding) === "inconclusive";
  const open = message.findings.filter(isOpen).map(findingCard);
  const decided = message.findings.filter((finding) => !isOpen(finding)).map(findingCard);
  const route = [message.sender === "ue" ? "from the UE" : "from the network", message.transport?.toUpperCase(),
    message.protected ? "in ESP" : "", message.time];
  const conditions = message.conditions.length ? `, conditions ${message.conditions.join(" ")}` : "";
  byId("detail").replaceChildren(el("div", "",
    el("h2", "", `Frame ${message.frame}: ${label(message)} `, tag(message.standing)),
    el("p", "muted", route.filter(Boolean).join(" · ")),
    el("p", "", message.table ? `Table ${message.table}${conditions}` : "No table covers this message."),
    message.flow.causes.slice(0, 3).map((cause) => causeCard(cause, message.capture)),
    decided,
    decided.length && open.length ? folded(`${open.length} inconclusive`, open) : open,
    messageText(message),
    message.sms ? el("div", "", el("h2", "", "SMS"), facts(Object.entries(message.sms))) : null,
    message.flow.calls.slice(0, 1).map(callMedia).filter(Boolean),
    message.passed ? folded(`${counted(message.passed.length, "rule")} passed`, el("pre", "", message.passed.join("\n"))) : null,
    message.flow.procedures.map(procedureSteps)));
  byId("detail").scrollTop = 0;
}
