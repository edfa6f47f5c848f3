import { agentName, call, listAll, view } from "./api.js";
import { confirm, el, keyedList, say, setText } from "./dom.js";
import { dollars } from "./format.js";
import { openLimits } from "./limits.js";
import { Panel } from "./panel.js";
import { linkTo } from "./place.js";
import { offerAgents } from "./traffic.js";

let changesUnderWay = 0;

export const agents = new Panel("agents", {
  // Quicker while a block travels, so that each pod's acknowledgement is seen to arrive.
  everyMs: () => (changesUnderWay > 0 ? 150 : 1000),
  load: () => listAll("agents"),
  show(items) {
    showRows(items);
    offerAgents(items.map((agent) => agent.agent_id));
    const blocked = items.filter((agent) => agent.status === "blocked").length;
    return { summary: `${items.length - blocked} active, ${blocked} blocked`, isEmpty: items.length === 0 };
  },
});

const showRows = keyedList(agents.find(".items"), (agent) => `${agent.namespace}/${agent.agent_id}`, createRow);

function createRow(first) {
  let agent = first;
  let isChanging = false;
  const name = el("a", { href: linkTo({ view: "runs", agent: first.agent_id }), title: "Its runs" });
  const state = el("span");
  const detail = el("small", { class: "muted" });
  const pods = el("div", { class: "pods" });
  const spend = el("div", { class: "spend" });
  const proof = el("p", { class: "proof", role: "status", hidden: true });
  const button = el("button", { type: "button", onclick: toggle });
  const buttons = el("div", { class: "actions" }, el("button", { type: "button", onclick: () => openLimits(agent) }, "Limits"), button);

  async function toggle() {
    const blocks = agent.status !== "blocked";
    const reason = await ask(agent, blocks);
    if (reason === null) {
      return;
    }

    changesUnderWay++;
    isChanging = button.disabled = true;
    prove("waiting", "Waiting for every pod to acknowledge…");
    agents.refresh();
    try {
      const change = { status: blocks ? "blocked" : "active", reason };
      const done = await call("PUT", `agents/${agent.agent_id}`, { namespace: agent.namespace }, change);
      prove("good", `${blocks ? "Block" : "Unblock"} enforced on ${done.enforcing_pods} of ${done.pods} pods in ${done.enforced_in_ms} ms`);
    } catch (error) {
      prove("bad", error.message);
    } finally {
      changesUnderWay--;
      isChanging = false;
      agents.refresh();
    }
  }

  function prove(tone, message) {
    proof.className = `proof ${tone}`;
    say(proof, message);
  }

  function update(latest) {
    // A proof is of one change, so it goes when somebody else makes the next.
    if (latest.status !== agent.status && !isChanging && !proof.textContent.startsWith(latest.status === "blocked" ? "Block" : "Unblock")) {
      say(proof, null);
    }

    agent = latest;
    const isBlocked = agent.status === "blocked";
    setText(name, agentName(agent));
    setText(state, agent.status);
    state.className = `pill ${isBlocked ? "bad" : "good"}`;
    say(detail, explain(agent));
    pods.replaceChildren(...describePods(agent));
    spend.replaceChildren(...describeSpend(agent));
    setText(button, isBlocked ? "Unblock" : "Block");
    button.className = isBlocked ? "" : "danger";
    button.disabled = isChanging || !view.session.may_block || Boolean(agent.blocked_by);
    button.title = view.session.may_block ? "" : "You may not patch agents here.";
  }

  return { node: el("li", { class: "agent" }, el("div", { class: "who" }, name, state, detail), pods, spend, buttons, proof), update };
}

function ask(agent, blocks) {
  const name = agentName(agent);
  return blocks
    ? confirm({ title: `Block ${name}?`, text: "Its open streams are cut, and every new request is refused.", action: "Block", dangerous: true })
    : confirm({ title: `Unblock ${name}?`, text: "It can again do whatever its Policies allow.", action: "Unblock", asksReason: false });
}

function explain(agent) {
  if (agent.blocked_by) {
    return `${agent.reason ?? ""} (by Policy ${agent.blocked_by})`.trim();
  }

  return agent.reason ?? (agent.blocked_connectors.length > 0 ? `Blocked at ${agent.blocked_connectors.join(", ")}` : null);
}

function describePods(agent) {
  if (agent.pods === 0) {
    return [agent.processes ? el("span", {}, `${agent.processes} running`) : el("span", { class: "muted" }, "No pods")];
  }

  const mostDots = 12;
  const shown = Math.min(agent.pods, mostDots);
  const lit = Math.floor((agent.enforcing_pods / agent.pods) * shown);
  const dots = Array.from({ length: shown }, (_, index) => el("i", { class: index < lit ? "dot on" : "dot" }));
  const lagging = agent.lagging_pods.slice(0, 3).map((pod) => `${pod.name}: ${pod.standing.replace("_", " ")}`);
  return [
    el("span", {}, `${agent.enforcing_pods} of ${agent.pods} pods`),
    el("span", { class: "dots", "aria-hidden": "true" }, dots),
    ...lagging.map((text) => el("small", { class: "warn" }, text)),
  ];
}

function describeSpend(agent) {
  if (!agent.spend) {
    return [el("span", { class: "muted" }, "Unknown: the ledger does not answer")];
  }

  const budgets = agent.budgets.map((budget) => {
    const share = budget.limit > 0 ? Math.min(1, budget.spent / budget.limit) : 1;
    const bar = el("i", { class: share >= 0.9 ? "bad" : share >= 0.7 ? "nearing" : "info" });
    bar.style.width = `${share * 100}%`;
    const meter = el("span", { class: "bar", role: "meter", "aria-label": budget.name, "aria-valuenow": Math.round(share * 100) }, bar);
    return el("div", {}, meter, el("small", { class: "muted" }, `${budget.name}: ${budget.text}`));
  });
  const today = agent.spend.unpriced > 0 ? agent.spend.text : dollars(agent.spend.cost_usd);
  return [el("span", {}, today, el("span", { class: "muted" }, " today")), ...budgets];
}
