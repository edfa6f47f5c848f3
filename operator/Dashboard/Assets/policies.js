import { listAll, view } from "./api.js";
import { el, keyedList } from "./dom.js";
import { plural } from "./format.js";
import { withoutEmpties, yaml } from "./manifest.js";
import { Panel } from "./panel.js";

export const policies = new Panel("policies", {
  everyMs: () => 3000,
  load: () => listAll("policies"),

  show(items) {
    showPolicies(items);
    return { summary: `${items.length}, ${items.filter((policy) => policy.problem).length} with errors`, isEmpty: items.length === 0 };
  },
});

export const credentials = new Panel("credentials", {
  everyMs: () => 3000,
  load: () => listAll("credentials"),

  show(items) {
    showCredentials(items);
    return { summary: `${items.filter((credential) => credential.ready).length} of ${items.length} ready`, isEmpty: items.length === 0 };
  },
});

const keyOf = ({ kind, namespace, name, revision, problem, agents }) => JSON.stringify([kind, namespace, name, revision, problem, agents]);
const showPolicies = keyedList(policies.find(".items"), keyOf, createPolicy);
const showCredentials = keyedList(credentials.find(".items"), (credential) => JSON.stringify(credential), createCredential);

function nameOf({ namespace, name }) {
  return view.namespace === "*" && namespace ? `${namespace}/${name}` : name;
}

function createPolicy(policy) {
  const state = policy.problem ? ["bad", "invalid"] : policy.spec.mode === "Audit" ? ["warn", "audit"] : ["good", "enforce"];
  const agents = policy.agents.map((agent) => (view.namespace === "*" ? agent : agent.split("/")[1]));
  const reach = `${policy.kind} for ${agents.length > 0 && agents.length <= 5 ? agents.join(", ") : plural(agents.length, "agent")}`;
  const about = el(
    "div",
    {},
    el("strong", {}, nameOf(policy)),
    el("small", { class: "muted" }, reach),
    policy.problem && el("small", { class: "bad" }, policy.problem),
  );
  const summary = el("summary", { class: "entry" }, about, el("span", { class: `pill ${state[0]}` }, state[1]));
  return { node: el("li", {}, el("details", {}, summary, el("pre", { tabindex: 0 }, yaml(withoutEmpties(policy.spec))))) };
}

function createCredential(credential) {
  const state = !credential.ready ? ["bad", "not ready"] : credential.last_error ? ["warn", "renewal failing"] : ["good", "ready"];
  const expiry = credential.expires_at ? `, until ${new Date(credential.expires_at).toLocaleString()}` : "";
  const trouble = credential.last_error ?? (credential.ready ? undefined : credential.message);
  const about = el(
    "div",
    {},
    el("strong", {}, nameOf(credential)),
    el("small", { class: "muted" }, `From ${credential.source ?? "its source"}, for ${credential.hosts || "no host"}${expiry}`),
    trouble && el("small", { class: state[0] }, trouble),
  );
  return { node: el("li", { class: "entry" }, about, el("span", { class: `pill ${state[0]}` }, state[1])) };
}
