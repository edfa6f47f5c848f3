import { address, agentName, listAll, now } from "./api.js";
import { ranking, timeline } from "./charts.js";
import { el } from "./dom.js";
import { count, dollars, plural } from "./format.js";
import { Panel } from "./panel.js";
import { bind } from "./place.js";

const HOUR = 3_600_000;
const DAY = 24 * HOUR;
const RANGES = {
  "24h": { step: "hour", stepMs: HOUR, steps: 24 },
  "7d": { step: "day", stepMs: DAY, steps: 7 },
  "30d": { step: "day", stepMs: DAY, steps: 30 },
};
const MEASURES = {
  cost: { name: "Cost", of: (row) => row.cost_usd, format: dollars },
  tokens: { name: "Tokens", of: (row) => row.input_tokens + row.output_tokens, format: count },
};

/** With the rest as one more, that is as many colours as can be told apart. */
const MOST_SERIES = 5;

export const usage = new Panel("usage", {
  everyMs: () => 5000,
  async load() {
    const { step, stepMs, steps } = RANGES[filters.elements.range.value];
    const latest = Math.floor(now() / stepMs) * stepMs;
    const starts = Array.from({ length: steps }, (_, index) => latest - (steps - 1 - index) * stepMs);
    const query = { since: new Date(starts[0]).toISOString(), by: "time,agent,model", step };
    usage.find(".export").href = address("usage/export", query);
    return { step, starts, rows: (await listAll("usage", query)).filter((row) => row.model) };
  },
  show({ step, starts, rows }) {
    const measure = MEASURES[filters.elements.measure.value];
    usage.find(".charts").replaceChildren(...(rows.length > 0 ? draw(rows, measure, step, starts) : []));
    const summary = `${dollars(sum(rows, MEASURES.cost.of))}, ${count(sum(rows, MEASURES.tokens.of))} tokens`;
    return { summary, isEmpty: rows.length === 0 };
  },
});

const filters = usage.find(".filters");
bind(filters, () => usage.refresh());

function sum(rows, valueOf) {
  return rows.reduce((total, row) => total + valueOf(row), 0);
}

/** The largest groups of rows, and then all the others as one. */
function seriesBy(rows, nameOf, measure) {
  const describe = (name, own) => {
    const value = sum(own, measure.of);
    const isUnpriced = measure === MEASURES.cost && own.some((row) => row.unpriced > 0);
    const text = !isUnpriced ? measure.format(value) : value > 0 ? `${measure.format(value)} + unknown` : "unknown";
    return { name, rows: own, value, text };
  };
  const all = [...Map.groupBy(rows, nameOf)].map(([name, own]) => describe(name, own)).sort((one, other) => other.value - one.value);
  const rest = all.splice(MOST_SERIES);
  return rest.length > 0 ? [...all, describe(plural(rest.length, "other"), rest.flatMap((series) => series.rows))] : all;
}

function draw(rows, measure, step, starts) {
  const agents = seriesBy(rows, agentName, measure);
  const label = (start) => {
    const style = step === "hour" ? { hour: "2-digit", minute: "2-digit" } : { month: "short", day: "numeric", timeZone: "UTC" };
    return new Date(start).toLocaleString("en-GB", style);
  };
  const columns = starts.map((start) => ({
    label: label(start),
    parts: agents.map((series) => ({ name: series.name, value: sum(series.rows.filter((row) => Date.parse(row.time) === start), measure.of) })),
  }));
  return [
    timeline(columns, measure.format, `${measure.name} for each ${step}, by agent`),
    el("h3", {}, "By agent"),
    ranking(agents, { coloured: true }),
    el("h3", {}, "By model"),
    ranking(seriesBy(rows, (row) => row.model, measure), { coloured: false }),
  ];
}
