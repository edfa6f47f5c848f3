// One record as a row of traffic, or of a run's timeline.

import { agentName } from "./api.js";
import { el } from "./dom.js";
import { clock, dollars } from "./format.js";
import { describeRecord } from "./record.js";

const TONES = { allowed: "good", ok: "good", denied: "bad", blocked: "bad", changed: "info" };

export function pill(word) {
  return el("span", { class: `pill ${TONES[word] ?? "warn"}` }, word);
}

export function markPill(mark) {
  return el("span", { class: "pill warn" }, `marked ${mark}`);
}

/** That Rein allowed a call does not mean that it worked. */
function outcomeOf(record) {
  return record.verdict === "allowed" && (record.status >= 400 || record.reason) ? `failed ${record.status ?? ""}`.trim() : record.verdict;
}

function action(record) {
  if (record.verdict === "changed" || record.verdict === "gap") {
    return record.verdict === "gap" ? `${record.count} records were lost` : `${record.operation} ${record.resource}`;
  }

  const isNamed = record.operation && record.operation !== "http.request";
  return isNamed ? `${record.operation} ${record.model ?? ""}` : `${record.method ?? ""} ${record.host ?? ""}${record.path ?? ""}`;
}

function note(record) {
  if (record.verdict === "changed") {
    return `by ${record.user}`;
  }

  const approval = record.approver && `approved by ${record.approver}`;
  const cost = record.unpriced ? "cost unknown" : record.cost_usd && dollars(record.cost_usd);
  return record.reason ?? approval ?? record.rule ?? (cost || "");
}

/** Why it was refused, in one line. */
function why(record) {
  if (record.reason === "budget_exceeded" && record.message?.includes("has no price")) {
    return `Model ${record.model} has no price, so the budget cannot count it.`;
  }

  if (record.reason === "rule_denied" || record.reason?.startsWith("approval_")) {
    const what = record.tool ? `Tool ${record.tool}` : "This call";
    const how = record.reason === "rule_denied" ? "denied" : "held, and not approved,";
    return `${what} was ${how} by rule ${record.rule}. ${record.rule_message ?? ""}`;
  }

  return record.reason && record.message;
}

function remarks(record) {
  const tools = (record.tool_calls ?? []).filter((call) => call.name !== record.operation);
  return [
    ...tools.map((call) => el("span", { class: "pill info" }, `tool ${call.name}`)),
    ...(record.marks ?? []).map(markPill),
    ...(record.redacted ?? []).map((kind) => el("span", { class: "pill muted" }, `redacted ${kind}`)),
    ...(why(record) ? [el("span", { class: "why" }, why(record))] : []),
  ];
}

/** Its third column is the agent, unless that is given. */
export function createRow(record, third = el("span", { class: "name" }, agentName(record))) {
  const extra = remarks(record);
  const summary = el(
    "summary",
    {},
    el("time", { class: "muted", datetime: record.time }, clock(record.time)),
    pill(outcomeOf(record)),
    third,
    el("code", {}, action(record)),
    el("span", { class: "note muted" }, note(record)),
    extra.length > 0 && el("span", { class: "remarks" }, extra),
  );
  const details = el("details", {}, summary);
  details.addEventListener("toggle", () => details.append(describeRecord(record)), { once: true });
  return { node: el("li", { class: "record" }, details) };
}
