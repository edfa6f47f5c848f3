import { call, listAll, view } from "./api.js";
import { confirm, el, keyedList, say } from "./dom.js";
import { plural } from "./format.js";
import { Panel } from "./panel.js";

export const blocks = new Panel("blocks", {
  everyMs: () => 2000,
  load: () => listAll("policies"),

  show(policies) {
    const blocking = policies.filter((policy) => policy.spec.block);
    showRows(blocking);
    return { summary: blocking.length > 0 ? `${blocking.length} on` : "", isEmpty: blocking.length === 0 };
  },
});

const form = blocks.find("form");
const showRows = keyedList(blocks.find(".items"), (policy) => `${policy.namespace}/${policy.name}/${JSON.stringify(policy.spec.block)}`, createRow);
const where = () => (view.namespace === "*" ? "in every namespace" : `in namespace ${view.namespace}`);

blocks.find(".all").addEventListener("click", () => switchBlock(blocks, `all agents ${where()}`, { all: true, status: "blocked" }));
form.addEventListener("submit", (event) => {
  event.preventDefault();
  const connector = form.elements.connector.value.trim();
  switchBlock(blocks, `connector ${connector} ${where()}`, { connector, status: "blocked" });
});

/** Asks, makes or lifts the block, and shows its proof in a panel. */
export async function switchBlock(panel, what, change, namespace = view.namespace) {
  const verb = change.status === "blocked" ? "Block" : "Unblock";
  const text = verb === "Block" ? "Its open streams are cut, and every new request is refused." : "Policies decide again.";
  const reason = await confirm({ title: `${verb} ${what}?`, text, action: verb, dangerous: verb === "Block", asksReason: verb === "Block" });
  if (reason === null) {
    return;
  }

  const prove = (tone, message) => {
    panel.find(".proof").className = `proof ${tone}`;
    say(panel.find(".proof"), message);
  };
  prove("waiting", "Waiting for every pod to acknowledge…");
  try {
    const done = await call("PUT", "blocks", { namespace }, { ...change, reason });
    prove("good", `${verb} of ${what} enforced on ${plural(done.pods, "pod")} in ${done.enforced_in_ms} ms`);
  } catch (error) {
    prove("bad", error.message);
  }

  panel.refresh();
}

function createRow({ name, namespace, spec: { block, agents } }) {
  const targets = block.all
    ? ["all agents"] : [...block.connectors.map((each) => `connector ${each}`), ...(block.runs ?? []).map((each) => `run ${each}`)];
  const what = `${targets.join(", ")}${agents ? ` for ${agents.join(", ")}` : ""}`;
  const change = { status: "active", all: block.all, connector: block.connectors[0], run_id: block.runs?.[0], agent_id: agents?.[0] };

  // Any other is in a Policy of the user's own, and is lifted there.
  const lift = name.startsWith("rein-block-")
    && el("button", { type: "button", onclick: () => switchBlock(blocks, what, change, namespace ?? "*") }, "Lift");
  const about = el("div", {}, el("strong", {}, what), el("small", { class: "muted" }, `${block.reason ?? ""} (Policy ${name})`.trim()));
  return { node: el("li", { class: "entry" }, about, lift) };
}
