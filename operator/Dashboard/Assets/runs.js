import { agentName, get } from "./api.js";
import { switchBlock } from "./blocks.js";
import { el, facts, keyedList, setText } from "./dom.js";
import { clock, count, dollars, plural } from "./format.js";
import { Panel } from "./panel.js";
import { bind, linkTo, place } from "./place.js";
import { createRow, markPill, pill } from "./row.js";

const STEP = 100;
const MOST = 1000;

const chosen = { run: place.get("run") ?? "", agent: place.get("of") ?? "" };
const limits = { runs: STEP / 4, timeline: STEP };
let shownRun;

export const runs = new Panel("runs", {
  everyMs: () => 2000,
  load: () => get("runs", { agent: place.get("agent") ?? "", limit: limits.runs }),

  show(page) {
    showRuns(page.items);
    runs.find(".more").hidden = !page.next || limits.runs >= MOST;
    return { summary: "latest first", isEmpty: page.items.length === 0 };
  },
});

export const timeline = new Panel("timeline", {
  everyMs: () => 2000,

  async load() {
    const pages = chosen.run ? await Promise.all([get("runs", chosen), get("events", { ...chosen, limit: limits.timeline })]) : [];
    return { run: pages[0]?.items[0], page: pages[1] };
  },

  show({ run, page }) {
    if (!run) {
      setText(timeline.find(".empty"), chosen.run ? `No run has the ID ${chosen.run}.` : "Choose a run to see what it did.");
      return { summary: "", isEmpty: true };
    }

    shownRun = run;
    describeRun(run);
    showSteps(withRunningCost(page.items, run).reverse());
    timeline.find(".more").hidden = !page.next || limits.timeline >= MOST;
    return { summary: run.run_id, isEmpty: false };
  },
});

const showRuns = keyedList(runs.find(".items"), (run) => `${run.namespace} ${run.agent_id} ${run.run_id}`, createRunRow);
const showSteps = keyedList(timeline.find(".items"), (record) => record.seq, createStep);
const toggle = timeline.find(".toggle");

bind(runs.find("form"), () => runs.refresh());
for (const [name, panel] of Object.entries({ runs, timeline })) {
  panel.find(".more").addEventListener("click", () => {
    limits[name] = Math.min(limits[name] * 2, MOST);
    panel.refresh();
  });
}

toggle.addEventListener("click", () => {
  const { run_id, agent_id, namespace, blocked_by } = shownRun;

  // rein block may have made it for any agent, or for this one.
  const agent = blocked_by && !blocked_by.startsWith(`rein-block-${agent_id}.`) ? undefined : agent_id;
  switchBlock(timeline, `run ${run_id}`, { run_id, agent_id: agent, status: blocked_by ? "active" : "blocked" }, namespace);
});

/** Newest first, counting back from what the run has cost in all. */
function withRunningCost(records, run) {
  let total = run.cost_usd;
  return records.map((record) => {
    const soFar = Math.max(0, total);
    total -= record.cost_usd ?? 0;
    return { ...record, soFar: Math.round(soFar * 1e9) / 1e9 };
  });
}

function createStep(record) {
  const cost = el("span", { class: "name muted" });
  return { ...createRow(record, cost), update: ({ soFar }) => setText(cost, `${dollars(soFar)} so far`) };
}

function describeRun(run) {
  toggle.hidden = false;
  toggle.classList.toggle("danger", !run.blocked_by);
  setText(toggle, run.blocked_by ? "Unblock run" : "Block run");
  const latest = [
    facts([
      ["Agent", agentName(run)],
      ["Outcome", el("span", {}, pill(run.outcome), ` ${run.reason ?? ""}`)],
      ["Marks", run.marks.length > 0 ? run.marks.join(", ") : undefined],
      ["Pod", run.pod],
      ["Started", new Date(run.started_at).toLocaleString()],
    ]),
    facts([
      ["Cost", run.cost_text],
      ["Budgets", run.budgets.map((budget) => `${budget.name}: ${budget.text}`).join("\n")],
      ["Requests", `${run.requests}, of which ${run.denied} denied and ${run.errors} failed`],
      ["Tokens", `${count(run.input_tokens)} in, ${count(run.output_tokens)} out`],
    ]),
  ];
  if (latest.map((list) => list.textContent).join("") !== timeline.find(".overview").textContent) {
    timeline.find(".overview").replaceChildren(...latest);
  }
}

function createRunRow({ run_id, agent_id }) {
  const href = linkTo({ view: "runs", agent: place.get("agent"), run: run_id, of: agent_id });
  const link = el("a", { class: "run", href, "aria-current": run_id === chosen.run && "true" });
  const update = (run) => {
    const summary = `${agentName(run)} · ${clock(run.last_seen_at)} · ${plural(run.requests, "request")}, ${run.denied} denied · ${run.cost_text}`;
    const marks = el("span", { class: "remarks" }, run.marks.map(markPill));
    const parts = [el("code", { class: "name" }, run_id), pill(run.outcome), el("small", { class: "muted" }, summary), marks];
    if (parts.map((part) => part.textContent).join("") !== link.textContent) {
      link.replaceChildren(...parts);
    }
  };
  return { node: el("li", {}, link), update };
}
