// What a row of traffic opens to.

import { call, get } from "./api.js";
import { el, facts } from "./dom.js";
import { dollars } from "./format.js";
import { copyable, withoutEmpties, yaml } from "./manifest.js";
import { linkTo } from "./place.js";

export function describeRecord(record) {
  const tokens = record.input_tokens === undefined ? undefined : `${record.input_tokens} in, ${record.output_tokens} out`;
  const cost = record.cost_usd === undefined ? undefined : dollars(record.cost_usd);
  const override = record.requested_model && record.requested_model !== record.model ? `, in place of ${record.requested_model}` : "";
  const noAllow = record.reason === "egress_denied" ? "None allows this destination" : undefined;
  const node = el(
    "div",
    { class: "opened" },
    facts([
      ["Reason", record.reason],
      ["Policy", record.policy ?? noAllow],
      ["Rule", record.rule],
      ["It says", record.rule_message],
      ["Tools", record.tool_calls?.map((each) => `${each.name} ${each.arguments ?? ""}`).join("\n")],
      ["Marks", record.marks?.join(", ")],
      ["Redacted", record.redacted?.join(", ")],
      ["Matched", record.matches?.map(describeMatch).join("\n")],
      ["Would deny", record.would_deny],
      ["Approver", record.approver],
      ["User", record.user ?? record.user_id],
      ["Message", record.message],
      ["Request", record.host && `${record.method} ${record.host}:${record.port}${record.path ?? ""}`],
      ["Status", record.status],
      ["Model", record.model && record.model + override],
      ["Tokens", tokens],
      ["Cost", record.unpriced ? `Unknown: ${record.usage?.unpriced_items ?? "the model"} has no price` : cost],
      ["Credential", record.credential],
      ["Run", record.run_id && el("a", { href: linkTo({ view: "runs", run: record.run_id, of: record.agent_id }) }, record.run_id)],
      ["Pod", record.pod],
      ["Latency", record.latency_ms && `${record.latency_ms} ms`],
      ["Time", new Date(record.time).toLocaleString()],
      ["Trace", record.trace_id],
    ]),
  );
  if (record.verdict === "denied") {
    node.append(offerAllow(record));
  }

  if (record.policy) {
    describePolicy(record).then((source) => node.append(source));
  }

  return node;
}

function offerAllow(record) {
  const node = el("div", { class: "allow", role: "status" }, el("button", { type: "button", onclick: show }, "What would allow this?"));
  async function show() {
    const { advice, manifest } = await call("POST", "allows", {}, record).catch((error) => ({ advice: error.message }));
    node.replaceChildren(el("p", {}, advice), ...(manifest ? [copyable(manifest)] : []));
    node.querySelector("button")?.focus();
  }

  return node;
}

function describeMatch(match) {
  return `${match.policy} / ${match.rule}: ${match.enforced ? "" : "would "}${match.action} on ${match.operation}`;
}

async function describePolicy(record) {
  // A rule that only redacted may be in another Policy than the one that allowed the request.
  const name = record.matches?.find((match) => match.rule === record.rule)?.policy ?? record.policy;
  try {
    const policy = await get(`policies/${name}`, { namespace: record.namespace });
    const caption = el("figcaption", { class: "muted" }, `From ${policy.kind} ${policy.name}, as it is now`);
    return el("figure", {}, caption, el("pre", {}, yaml(withoutEmpties(partBehind(record, policy.spec)))));
  } catch (error) {
    return el("p", { class: "muted" }, error.message);
  }
}

function partBehind(record, spec) {
  const rule = spec.rules?.find((each) => each.name === record.rule);
  if (rule) {
    return { rules: [rule] };
  }

  const sections = {
    agent_blocked: "block",
    connector_blocked: "block",
    run_blocked: "block",
    model_denied: "models",
    budget_exceeded: "limits",
    rate_limited: "limits",
    outside_allowed_hours: "limits",
    loop_detected: "limits",
  };
  const section = sections[record.reason] ?? (record.rule ? "packs" : "egress");
  return spec[section] ? { [section]: spec[section] } : spec;
}
