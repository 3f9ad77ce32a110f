// What the page opens on: the problems by weight, the failed attempts by cause, and a campaign's plots.
const ATTEMPTS_OF_A_CAMPAIGN = 10;

function problemCard({ verdict, problem, rule, findings, message }) {
  return el("div", `finding ${verdict}`, tag(verdict), " ", el("b", "", problem),
    el("p", "muted", `${counted(findings, "finding")} · ${rule} `,
      messages.has(message) ? messageLink(message, "link", `frame ${messages.get(message).frame}`) : null));
}

function causeSummary({ attempt: noun, kind, side, status, text, attempts: count }) {
  const card = el("details", "finding skipped",
    el("summary", "", el("b", "", `${counted(count, noun)}: ${kind}`), ` (${sideLabel(side)})`, el("p", "", text)));
  const fits = (attempt) => attempt.noun === noun && attempt.cause.kind === kind && attempt.cause.side === side &&
    (status === null || attempt.status === status);
  card.addEventListener("toggle", () => card.append(attemptList(failedAttempts.filter(fits))), { once: true });
  return card;
}

// A mechanism that was only assumed may account for many problems at once.
function assumedSecurity() {
  const ues = report.ues.filter((ue) => ue.security?.some(({ source }) => source === "assumed"));
  if (!ues.length) return [];
  return [el("p", "muted", `${ues.length === 1 ? `UE ${ues[0].address} shows` : `${ues.length} UEs show`} ` +
    "no sign of IMS AKA or SIP Digest, so GIBA was assumed. A profile can give the mechanism.")];
}

function drawSummary() {
  const { problems, causes } = report.campaign;
  const section = (title, cards, none) => el("section", "", el("h2", "", title), cards.length ? cards : el("p", "muted", none));
  const isCampaign = report.captures.length > 1 || attempts.length >= ATTEMPTS_OF_A_CAMPAIGN;
  byId("summary").append(...assumedSecurity(), el("div", "cards",
    section("Problems", problems.map(problemCard), "No failures or warnings."),
    section("Failed attempts by cause", causes.map(causeSummary), `None of ${counted(attempts.length, "attempt")} failed.`),
    isCampaign ? campaignPlots() : null));
}
