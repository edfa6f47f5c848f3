import { agents } from "./agents.js";
import { get, view } from "./api.js";
import { approvals } from "./approvals.js";
import { blocks } from "./blocks.js";
import { el, setText } from "./dom.js";
import { report } from "./panel.js";
import { linkTo, place } from "./place.js";
import { credentials, policies } from "./policies.js";
import { runs, timeline } from "./runs.js";
import { traffic } from "./traffic.js";
import { trends } from "./trends.js";
import { usage } from "./usage.js";

const RETRY_MS = 2000;

/** The first panel of each says whether the view is live. */
const VIEWS = new Map([
  ["", [agents, approvals, blocks, traffic, trends, usage]],
  ["runs", [runs, timeline]],
  ["policies", [policies, credentials]],
]);

const current = VIEWS.has(place.get("view")) ? place.get("view") : "";
const panels = VIEWS.get(current);
const picker = document.getElementById("namespace");
const connection = document.getElementById("connection");

picker.addEventListener("change", () => {
  location.search = linkTo({ namespace: picker.value, view: current });
});

document.addEventListener("refreshed", () => {
  setText(connection, panels[0].isCurrent ? "Live" : "Out of date");
  connection.className = `pill ${panels[0].isCurrent ? "good" : "bad"}`;
});

function offerNamespaces(session) {
  const names = new Set([...(session.all_namespaces ? ["*"] : []), ...session.namespaces, session.namespace]);
  picker.replaceChildren(...[...names].map((name) => el("option", { value: name }, name === "*" ? "All namespaces" : name)));
  picker.value = session.namespace;
}

async function start() {
  try {
    view.session = await get("session");
  } catch (error) {
    report(error.message);
    setTimeout(start, RETRY_MS);
    return;
  }

  report(null);
  view.namespace = view.session.namespace;
  view.clockSkew = Date.parse(view.session.time) - Date.now();
  setText(document.getElementById("user"), view.session.user);
  offerNamespaces(view.session);
  panels.forEach((panel) => panel.refresh());
}

for (const link of document.querySelectorAll("nav a")) {
  link.href = linkTo({ view: link.dataset.view });
  link.ariaCurrent = link.dataset.view === current ? "page" : null;
}

document.querySelector(`main[data-view="${current}"]`).hidden = false;
start();
