import { address, get } from "./api.js";
import { el, keyedList, setText } from "./dom.js";
import { Panel } from "./panel.js";
import { bind, place, valueOf } from "./place.js";
import { createRow } from "./row.js";

const STEP = 25;
const MOST = 1000;

/** The fields that match any part of a value, by the names that records give them. */
const SEARCHED = { connector: "connector:", model: "model:", reason: "reason:", host: "host:", trace: "trace_id:", q: "" };

let limit = STEP;
let isPaused = false;
let shownQuery;

export const traffic = new Panel("traffic", {
  // A search has no index.
  everyMs: () => (queryOf().q ? 3000 : 1000),

  async load() {
    const query = queryOf();
    traffic.find(".export").href = address("events/export", query);
    return { query: address("events", { ...query, limit }), page: await find(query) };
  },

  show({ query, page }) {
    // New rows would push away the one that is being read.
    if (query === shownQuery && (isPaused || traffic.find("details[open]"))) {
      return { summary: isPaused ? "paused" : "paused while a row is open", isEmpty: !traffic.find(".items li") };
    }

    shownQuery = query;
    showRows(page.items);
    page.items.forEach(suggest);
    traffic.find(".more").hidden = !page.next || limit >= MOST;
    setText(traffic.find(".empty"), page.next ? "No recent record matches. Show older ones, or give a time." : "No record matches.");
    return { summary: "live", isEmpty: page.items.length === 0 };
  },
});

const filters = traffic.find(".filters");
const showRows = keyedList(traffic.find(".items"), (record) => record.seq, createRow);

offerAgents([place.get("agent")]);
bind(filters, () => {
  limit = STEP;
  traffic.refresh();
});

traffic.find(".more").addEventListener("click", () => {
  limit = Math.min(limit * 2, MOST);
  traffic.refresh();
});

traffic.find(".pause").addEventListener("click", ({ target }) => {
  isPaused = !isPaused;
  setText(target, isPaused ? "Resume" : "Pause");
  traffic.refresh();
});

export function offerAgents(names) {
  names.forEach((name) => offer(filters.elements.agent, name));
}

function queryOf() {
  const value = (name) => valueOf(filters.elements[name]);
  const words = Object.entries(SEARCHED).flatMap(([name, prefix]) => value(name).split(" ").filter(Boolean).map((word) => prefix + word));
  return { agent: value("agent"), verdict: value("verdict"), since: value("since"), until: value("until"), q: words.join(" ") };
}

/** A page of a search reads only so many records, so showing more also looks further back. */
async function find(query) {
  const found = await get("events", { ...query, limit });
  for (let pages = 1; pages < limit / STEP && found.next && found.items.length < limit; pages++) {
    const page = await get("events", { ...query, limit: limit - found.items.length, cursor: found.next });
    found.items.push(...page.items);
    found.next = page.next;
  }

  return found;
}

function offer(list, value) {
  if (value && ![...list.options].some((option) => option.value === value)) {
    list.append(el("option", { value }, value));
  }
}

function suggest(record) {
  for (const field of ["connector", "model", "reason"]) {
    offer(filters.elements[field].list, record[field]);
  }
}
