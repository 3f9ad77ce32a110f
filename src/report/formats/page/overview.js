// The head of the page, the findings by rule, and the campaign and capture tabs.
const LISTED_FINDINGS = 100;

function drawHead() {
  const { summary, captures } = report;
  byId("title").textContent = captures.length === 1 ? captures[0].file : counted(captures.length, "capture");
  byId("counts").textContent = [
    counted(summary.fail, "failure"), counted(summary.warn, "warning"), `${summary.inconclusive} inconclusive`,
    summary.waived ? `${summary.waived} waived` : "", counted(summary.messages, "message"),
    `${report.edition}, ${report.mode} mode`, report.redacted ? "redacted" : "",
  ].filter(Boolean).join(" · ");

  const alert = (tone, text) => byId("alerts").append(el("p", `alert ${tone}`, text));
  const leftOut = summary.messages - messages.size;
  const allFindings = summary.fail + summary.warn + summary.inconclusive + summary.waived;
  if (leftOut) {
    alert("warn", `This page leaves out ${counted(leftOut, "message")} and ` +
      `${counted(allFindings - report.findings.length, "finding")}, so some ladders have gaps. ` +
      "The counts at the top and the campaign cover all; the JSON, CSV and text reports list all.");
  }
  const withoutText = report.messages.filter((message) => message.text === undefined).length;
  if (withoutText) {
    alert("", `This page lacks the text of ${counted(withoutText, "message")}; imslint check --message-text all keeps it.`);
  }
  for (const error of report.errors) alert("fail", `Not read: ${error}`);
  for (const reason of report.incomplete) alert("inconclusive", `Incomplete: ${reason}`);
  for (const waiver of report.waivers) if (!waiver.matched) alert("", `Unused waiver: ${waiver.rule} (${waiver.reason})`);
}

function ruleCard(findings) {
  const [first] = findings;
  const card = el("details", `rule ${standing(first)}`, el("summary", "",
    el("b", "", first.rule), el("span", "tag", findings.length), el("span", "muted", first.problem ?? first.description)));
  card.addEventListener("toggle", () => {
    for (const finding of findings.slice(0, LISTED_FINDINGS)) {
      card.append(messageLink(finding.message, "link", `frame ${finding.frame}: ${label(messages.get(finding.message))}`));
    }
    if (findings.length > LISTED_FINDINGS) {
      card.append(el("p", "muted", `${findings.length - LISTED_FINDINGS} more: filter by this rule to see them.`));
    }
  }, { once: true });
  return card;
}

function drawRules() {
  const titles = { fail: "Failures of the UE", warn: "Warnings about the network", inconclusive: "Inconclusive", waived: "Waived" };
  const groups = Object.fromEntries(Object.keys(titles).map((verdict) => [verdict, new Map()]));
  for (const finding of report.findings.filter(findingPasses)) {
    const group = groups[standing(finding)];
    if (!group.has(finding.rule)) group.set(finding.rule, []);
    group.get(finding.rule).push(finding);
  }
  const sections = Object.entries(groups).filter(([, group]) => group.size).map(([verdict, group]) =>
    el("div", "", el("h2", "", titles[verdict]), [...group.values()].sort((a, b) => b.length - a.length).map(ruleCard)));
  byId("rules").replaceChildren(...(sections.length ? sections : [el("h2", "muted", "No findings")]));
}

function drawCampaign() {
  const { total, models: byModel, cells, rules } = report.campaign;
  const percent = (rate) => (rate === null ? "-" : `${(100 * rate).toFixed(1)}%`);
  const groupTable = (kind, groups) => table(
    [kind, "messages", "fail", "warn", "registrations", "registered", "delay", "calls", "set up", "answered", "dropped",
      "to ringing", "to answer", "SMS", "delivered"],
    groups.map((group) => [group.name ?? (group === total ? "all" : "(unknown)"), group.messages, group.fail, group.warn,
      group.registrations, percent(group.registration_success_rate), seconds(group.median_registration_delay_ms),
      group.calls, percent(group.call_setup_success_rate), percent(group.answer_rate), percent(group.drop_rate),
      seconds(group.median_to_ringing_ms), seconds(group.median_to_answer_ms), group.short_messages, percent(group.sms_success_rate)]));
  byId("campaign").append(
    el("h2", "", "By handset model"), groupTable("model", [...byModel, total]),
    el("h2", "", "By cell"), groupTable("cell", cells),
    el("p", "muted", "Registered: accepted, of the finished attempts. Set up: calls that rang, were answered, busy or " +
      "declined, of those not cancelled or cut off by the capture before that. Answered: of the finished attempts. " +
      "Dropped: of the answered calls whose end is known. " +
      "Times are medians from the first request."),
    el("h2", "", "By rule"),
    table(["rule", "verdict", "findings", "waived", "captures"],
      rules.map((rule) => [rule.rule, tag(rule.verdict), rule.findings, rule.waived, rule.captures])));
}

function ueCard(ue) {
  const capabilities = Object.entries(ue.capabilities).map(([name, { supported, source }]) =>
    [name, supported ? "yes" : "no", source]);
  return el("details", "", el("summary", "", `UE ${ue.address} ${ue.model ?? ""}`),
    el("p", "", ue.identities.join(", ")),
    facts([
      ...(ue.security ?? []).map(({ mechanism, source, frame }) => ["security", `${mechanism} (${source}) from frame ${frame}`]),
      ...(ue.inferred ?? []).map(({ name, value, frame }) => [`inferred ${name}`, `${value}, from frame ${frame}`]),
    ]),
    capabilities.length ? table(["capability", "supported", "source"], capabilities) : null);
}

function drawCaptures() {
  const cards = report.captures.map(({ file, frames, sip, esp, error, undecoded, notices }) => el("div", "",
    el("h2", "", file),
    error ? el("p", "", tag("fail", error)) : null,
    el("p", "", `${counted(frames, "frame")}, ${counted(sip.gm, "Gm message")}, ${counted(sip.folded, "repeat")} folded, ` +
      `${sip.other_legs} on other legs; ${esp.decrypted} of ${counted(esp.packets, "ESP packet")} read`),
    Object.entries(undecoded).map(([reason, count]) => el("p", "", `${counted(count, "frame")} not decoded: ${reason}`)),
    notices.length ? table(["notice", "frame", ""], notices.map((n) => [n.kind, n.frame || "", n.text])) : null));
  for (const ue of report.ues) cards[ue.capture].append(ueCard(ue));
  byId("captures").append(el("div", "", cards));
}
