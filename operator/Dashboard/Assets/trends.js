import { agentName, listAll, now } from "./api.js";
import { timeline } from "./charts.js";
import { el } from "./dom.js";
import { count, dollars, plural } from "./format.js";
import { Panel } from "./panel.js";
import { bind, place } from "./place.js";

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const SPANS = {
  "1h": { step: "minute", stepMs: MINUTE, steps: 60 },
  "24h": { step: "hour", stepMs: HOUR, steps: 24 },
  "7d": { step: "hour", stepMs: HOUR, steps: 7 * 24 },
};

export const trends = new Panel("trends", {
  everyMs: () => 5000,

  async load() {
    const span = SPANS[trends.find("select").value];
    const latest = Math.floor(now() / span.stepMs) * span.stepMs;
    const starts = Array.from({ length: span.steps }, (_, index) => latest - (span.steps - 1 - index) * span.stepMs);
    const query = { step: span.step, since: new Date(starts[0]).toISOString(), agent: place.get("agent") ?? "" };
    const [rows, budget] = await Promise.all([listAll("trends", query), fullestBudget(query.agent)]);
    const spending = budget ? await listAll("trends", { ...query, agent: budget.agent_id, namespace: budget.namespace }) : rows;
    return { starts, rows, budget, spending, agent: query.agent };
  },

  show(data) {
    trends.find(".plots").replaceChildren(...(data.rows.length > 0 ? draw(data) : []));
    const requests = plural(data.rows.reduce((total, row) => total + row.requests, 0), "request");
    return { summary: data.agent ? `${requests} of ${data.agent}` : requests, isEmpty: data.rows.length === 0 };
  },
});

bind(trends.find("form"), () => trends.refresh());
document.getElementById("traffic").addEventListener("moved", () => trends.refresh());

async function fullestBudget(name) {
  const agents = (await listAll("agents")).filter((agent) => !name || agent.agent_id === name);
  const budgets = agents.flatMap((agent) => agent.budgets ?? []).filter((budget) => budget.unit === "usd" && budget.limit > 0);
  return budgets.sort((one, other) => other.spent / other.limit - one.spent / one.limit)[0];
}

function valuesAt(starts, rows, field) {
  const byStart = new Map(rows.map((row) => [Date.parse(row.time), row[field]]));
  return starts.map((start) => byStart.get(start) ?? 0);
}

/** What had been spent by the end of each step, counting back from what is spent now. */
function accumulated(costs, total) {
  return costs.map((_, index) => Math.max(0, total - costs.slice(index + 1).reduce((sum, cost) => sum + cost, 0)));
}

function draw({ starts, rows, budget, spending }) {
  const style = starts.length > 100 ? { weekday: "short", hour: "2-digit" } : { hour: "2-digit", minute: "2-digit" };
  const plot = (tone, title, values, format, limit) => {
    const columns = values.map((value, index) =>
      ({ label: new Date(starts[index]).toLocaleString("en-GB", style), parts: [{ name: title, value }] }));
    return el("div", { class: `plot ${tone}` }, el("h3", {}, title), timeline(columns, format, title, limit));
  };
  const total = (values) => values.reduce((sum, value) => sum + value, 0);
  const [denied, errors, costs] = [valuesAt(starts, rows, "denied"), valuesAt(starts, rows, "errors"), valuesAt(starts, spending, "cost_usd")];
  const spend = budget ? `Spend of ${agentName(budget)} against ${budget.name}: ${budget.text}` : `Spend: ${dollars(total(costs))}, with no budget`;
  return [
    plot("bad", `Denials: ${total(denied)}`, denied, count),
    plot("warn", `Errors: ${total(errors)}`, errors, count),
    plot("info", "Mean latency", valuesAt(starts, rows, "latency_ms"), (value) => (value < 1000 ? `${count(value)} ms` : `${count(value / 1000)} s`)),
    plot("good", spend, accumulated(costs, budget?.spent ?? total(costs)), dollars, budget?.limit),
  ];
}
