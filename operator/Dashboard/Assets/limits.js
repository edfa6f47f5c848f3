// The dialog that changes an agent's budgets, rates, hours and model overrides, in one of its Policies or in a new one.

import { agentName, call, listAll } from "./api.js";
import { el, say, setText } from "./dom.js";
import { copyable, withoutEmpties, yaml } from "./manifest.js";
import { report } from "./panel.js";

const PERIODS = ["Day", "Hour", "Month", "Total"];

/** A row is kept while its first field has a value. Each field is [name, label, an example or the choices]. */
const PARTS = {
  budgets: {
    title: "Budgets",
    of: (spec) => spec.limits?.budgets,
    fields: (item) => [item.tokens ? ["tokens", "Tokens", "100000"] : ["usd", "Dollars", "25.00"],
      ["per", "Per", PERIODS], ["name", "Name", "budget"]],
  },
  rates: {
    title: "Rates",
    of: (spec) => spec.limits?.rates,
    fields: () => [["requests", "Requests", "60"], ["window", "Within", "1m"], ["name", "Name", "rate"]],
  },
  hours: {
    title: "Hours",
    isSingle: true,
    of: (spec) => spec.limits?.hours && [{ from: "00:00", ...spec.limits.hours }],
    fields: () => [["from", "Opens", "08:00"], ["to", "Closes", "20:00"], ["timeZone", "Time zone", "UTC"]],
  },
  override: {
    title: "Model overrides",
    of: (spec) => spec.models?.override,
    fields: () => [["from", "Asked for", "gpt-4o"], ["to", "Called instead", "gpt-4o-mini"]],
  },
};
const NUMBERS = ["tokens", "requests"];

const dialog = document.getElementById("limits");
const form = dialog.querySelector("form");
const find = (selector) => form.querySelector(selector);
let agent;
let choices;
let rows;

form.elements.policy.addEventListener("change", showChosen);
find(".close").addEventListener("click", () => dialog.close());
form.addEventListener("submit", (event) => {
  event.preventDefault();
  save().catch((error) => say(find(".problem"), error.message));
});

export async function openLimits(subject) {
  agent = subject;
  try {
    await loadChoices();
  } catch (error) {
    report(error.message);
    return;
  }

  setText(find("h2"), `Limits of ${agentName(agent)}`);
  dialog.showModal();
}

async function loadChoices(wanted) {
  const hasLimits = (policy) => Object.values(PARTS).some((part) => part.of(policy.spec)?.length > 0);
  const policies = await listAll("policies", { namespace: agent.namespace });
  const own = { kind: "Policy", name: `${agent.agent_id}-limits`, spec: {}, agents: [] };
  choices = policies.filter((policy) => policy.agents.includes(`${agent.namespace}/${agent.agent_id}`) && !policy.name.startsWith("rein-block-"));
  choices = [...choices.filter(hasLimits), ...(choices.some(({ name }) => name === own.name) ? [] : [own]),
    ...choices.filter((each) => !hasLimits(each))];
  const label = (policy) => (policy === own ? "A new one, for this agent alone" : `${policy.name}${policy.namespace ? "" : " (ClusterPolicy)"}`);
  form.elements.policy.replaceChildren(...choices.map((policy) => el("option", {}, label(policy))));
  form.elements.policy.selectedIndex = Math.max(0, choices.findIndex(({ kind, name }) => kind === wanted?.kind && name === wanted.name));
  showChosen();
}

function showChosen() {
  const policy = choices[form.elements.policy.selectedIndex];
  const isShared = policy.agents.length > 1 || !policy.spec.agents;
  setText(find(".reach"),
    `${policy.revision && isShared ? "This Policy is for other agents too. " : ""}Empty the first field of a row to remove it.`);
  rows = Object.fromEntries(Object.entries(PARTS).map(([name, part]) => [name, rowsOf(part, policy.spec)]));
  find(".parts").replaceChildren(
    ...Object.entries(PARTS).map(([name, { title }]) => el("fieldset", {}, el("legend", {}, title), rows[name].map((row) => row.node))),
  );
  say(find(".problem"), null);
  find(".outcome").replaceChildren();
}

/** With a blank one, to add another. */
function rowsOf(part, spec) {
  const items = withoutEmpties(part.of(spec) ?? []);
  return [...items, ...(part.isSingle && items.length > 0 ? [] : [{}])].map((item) => createRow(item, part.fields(item)));
}

function createRow(item, fields) {
  const inputs = fields.map(([name, , example]) => {
    const input = Array.isArray(example)
      ? el("select", {}, example.map((choice) => el("option", {}, choice)))
      : el("input", { placeholder: example, type: NUMBERS.includes(name) ? "number" : "text", autocomplete: "off" });
    input.value = item[name] ?? input.value;
    return input;
  });

  function read() {
    const values = fields.map(([name, , example], index) => {
      const text = inputs[index].value.trim() || (name === "name" ? example : undefined);
      return [name, NUMBERS.includes(name) && text ? Number(text) : text];
    });
    return values[0][1] === undefined ? [] : [{ ...item, ...Object.fromEntries(values) }];
  }

  return { node: el("div", { class: "row" }, fields.map(([, label], index) => el("label", {}, label, inputs[index]))), read };
}

async function save() {
  const policy = choices[form.elements.policy.selectedIndex];
  const read = (name) => rows[name].flatMap((row) => row.read());
  const parts = { budgets: read("budgets"), rates: read("rates"), hours: read("hours")[0], override: read("override") };
  const change = { ...parts, revision: policy.revision, agent_id: agent.agent_id, cluster_scoped: policy.kind === "ClusterPolicy" };
  const { applied, manifest } = await call("PUT", `policies/${policy.name}`, { namespace: agent.namespace }, change);
  await (applied ? loadSaved(policy) : say(find(".problem"), null));
  const lasting = manifest ? "It holds until the Policy's file changes. To keep it, merge this into that file." : "";
  const said = applied ? `Saved. ${lasting}` : "Git manages this Policy, so nothing was changed. Commit this in its place.";
  find(".outcome").replaceChildren(el("p", { class: applied ? "good" : "warn" }, said), ...(manifest ? [copyable(yaml(manifest))] : []));
}

/** In a cluster, the operator learns of the change a moment after it is saved. */
async function loadSaved(policy) {
  await new Promise((resolve) => setTimeout(resolve, 300));
  await loadChoices(policy);
}
