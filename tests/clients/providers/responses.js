// OpenAI's Responses, over HTTP and WebSocket. A reasoning item comes back with the item that followed it, and each call with an output.
import { demand, namedFrame, newId, pieces, sign, usage } from "./model.js";

/** By a response's id: its conversation, and the socket that alone remembers it if it was not stored. */
const earlier = new Map();

/** The id of the item that followed each reasoning item. */
const followers = new Map();

const isCall = (item) => ["function_call", "custom_tool_call"].includes(item.type);
const isOutput = (item) => item.type?.endsWith("_call_output");
const flatten = (tools) => tools.flatMap((tool) => (tool.type === "namespace" ? flatten(tool.tools) : [tool]));

function check(items, store) {
  for (const [index, item] of items.entries()) {
    if (item.type === "reasoning") {
      demand(store || item.encrypted_content === sign(item.summary[0]?.text), `Reasoning item ${item.id} was not stored, and cannot be decrypted.`);
      const next = items[index + 1];
      const isFollowed = next?.id && item.id ? next.id === followers.get(item.id) : next?.role === "assistant" || isCall(next ?? {});
      demand(isFollowed, `Reasoning item ${item.id} was provided without its required following item.`);
    }

    const leader = [...followers].find(([, follower]) => follower === item.id)?.[0];
    demand(!leader || items[index - 1]?.id === leader, `Item ${item.id} was provided without its required reasoning item.`);
    const isPaired = (test) => items.some((other) => test(other) && other.call_id === item.call_id);
    demand(!isCall(item) || isPaired(isOutput), `No tool output found for function call ${item.call_id}.`);
    demand(!isOutput(item) || isPaired(isCall), `No tool call found for function call output ${item.call_id}.`);
  }
}

/** Codex has one tool, whose input is JavaScript that calls the others. */
function callOf(tool, command) {
  const call = { call_id: newId("call"), name: tool.name, status: "completed" };
  const args = JSON.stringify(tool.name === "bash" ? { command } : { cmd: command });
  return tool.type === "custom"
    ? { ...call, type: "custom_tool_call", id: newId("ctc"), input: `text(await tools.exec_command(${args}));` }
    : { ...call, type: "function_call", id: newId("fc"), arguments: args };
}

function itemEvents(item, index) {
  const step = (type, fields) => ({ type: `response.${type}`, item_id: item.id, output_index: index, ...fields });
  const spell = (name, field, whole, place) => [
    ...pieces(whole).map((delta) => step(`${name}.delta`, { ...place, delta })),
    step(`${name}.done`, { ...place, [field]: whole }),
  ];
  const [empty, steps] = {
    reasoning: () => [{}, []],
    message: () => [{ content: [] }, [
      step("content_part.added", { content_index: 0, part: { ...item.content[0], text: "" } }),
      ...spell("output_text", "text", item.content[0].text, { content_index: 0 }),
      step("content_part.done", { content_index: 0, part: item.content[0] }),
    ]],
    function_call: () => [{ arguments: "" }, spell("function_call_arguments", "arguments", item.arguments)],
    custom_tool_call: () => [{ input: "" }, spell("custom_tool_call_input", "input", item.input)],
  }[item.type]();
  return [
    { type: "response.output_item.added", output_index: index, item: { ...item, ...empty } },
    ...steps,
    { type: "response.output_item.done", output_index: index, item },
  ];
}

export const responses = {
  path: /^\/v1\/responses$/,
  frame: namedFrame,
  error: (message) => ({ error: { type: "invalid_request_error", message } }),

  read({ model, input, tools = [], store = true, generate = true, previous_response_id: previousId }, request) {
    const previous = previousId ? earlier.get(previousId) : { items: [] };
    demand(previous && (previous.socket ?? request) === request, `Previous response with id '${previousId}' not found.`);
    const items = [...previous.items, ...(typeof input === "string" ? [{ role: "user", content: input }] : input)];
    check(items, store);
    const calls = items.filter(isCall).map((call) => {
      const { output } = items.find((item) => isOutput(item) && item.call_id === call.call_id);
      return { arguments: call.arguments ?? call.input, result: typeof output === "string" ? output : JSON.stringify(output) };
    });
    const offered = flatten([...tools, ...items.flatMap((item) => item.tools ?? [])]);
    const tool = generate ? offered.find((each) => /^(exec|exec_command|bash)$/.test(each.name)) : undefined;
    return { model, items, calls, tool, generate, socket: store ? undefined : request };
  },

  reply({ model, items, tool, generate, socket }, { thought, text, commands }) {
    const reasoning = { type: "reasoning", id: newId("rs"), summary: [{ type: "summary_text", text: thought }], encrypted_content: sign(thought) };
    const content = [{ type: "output_text", text, annotations: [] }];
    const message = { type: "message", id: newId("msg"), role: "assistant", status: "completed", content };
    const calls = commands.map((command) => callOf(tool, command));

    // Beside two calls, the reasoning leads to the first of them and not to the message.
    const ordered = calls.length > 1 ? [message, reasoning, ...calls] : [reasoning, message, ...calls];
    const output = generate ? ordered : [];
    followers.set(reasoning.id, ordered[ordered.indexOf(reasoning) + 1].id);
    const tokens = { input_tokens: usage.input, output_tokens: usage.output, total_tokens: usage.input + usage.output };
    const whole = { id: newId("resp"), object: "response", created_at: 1, status: "completed", model, output, usage: tokens };
    earlier.set(whole.id, { items: [...items, ...output], socket });
    const events = [
      { type: "response.created", response: { ...whole, status: "in_progress", output: [], usage: null } },
      ...output.flatMap(itemEvents),
      { type: "response.completed", response: whole },
    ];
    return { whole, events: events.map((event, index) => ({ ...event, sequence_number: index })) };
  },
};
