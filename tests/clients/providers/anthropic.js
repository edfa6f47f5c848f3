// Anthropic's Messages API. A thinking block is signed over its text and over the calls that came before it.
import { demand, isTerse, namedFrame, newId, pieces, sign, usage } from "./model.js";

const blocksOf = (message) => (Array.isArray(message?.content) ? message.content : []);
const ofType = (message, type) => blocksOf(message).filter((block) => block.type === type);
const callIds = (messages) => messages.flatMap((message) => ofType(message, "tool_use")).map((call) => call.id);

function check(messages, index, thinks) {
  const message = messages[index];
  for (const block of ofType(message, "thinking")) {
    demand(block.signature === sign(block.thinking, callIds(messages.slice(0, index))), `messages.${index}: Invalid signature in thinking block.`);
  }

  const answered = ofType(message, "tool_result").map((result) => result.tool_use_id);
  const asked = callIds([messages[index - 1]]);
  demand(answered.sort().join() === asked.sort().join(), `messages.${index}: Each tool_use needs a tool_result in the next message.`);
  demand(ofType(message, "text").every((block) => block.text), `messages.${index}: Text blocks must not be empty.`);
  if (thinks && ofType(message, "tool_use").length > 0) {
    demand(message.content[0].type === "thinking", `messages.${index}: A turn with a tool call must start with its thinking.`);
  }
}

function blockEvents(block, index) {
  const [empty, deltas] = {
    thinking: () => [{ thinking: "", signature: "" }, [
      ...pieces(block.thinking).map((thinking) => ({ type: "thinking_delta", thinking })),
      { type: "signature_delta", signature: block.signature },
    ]],
    text: () => [{ text: "" }, pieces(block.text).map((text) => ({ type: "text_delta", text }))],
    tool_use: () => [{ input: {} }, pieces(JSON.stringify(block.input)).map((json) => ({ type: "input_json_delta", partial_json: json }))],
  }[block.type]();
  return [
    { type: "content_block_start", index, content_block: { ...block, ...empty } },
    ...deltas.map((delta) => ({ type: "content_block_delta", index, delta })),
    { type: "content_block_stop", index },
  ];
}

export const anthropic = {
  path: /^\/v1\/messages$/,
  frame: namedFrame,
  error: (message) => ({ type: "error", error: { type: "invalid_request_error", message } }),

  read({ model, messages: all, tools = [], thinking, max_tokens: maxTokens }) {
    const messages = all.filter((message) => message.role !== "system");
    const thinks = !isTerse && ["enabled", "adaptive"].includes(thinking?.type);
    messages.forEach((_, index) => check(messages, index, thinks));
    demand(messages.at(-1).role === "user", "The conversation must end with a user message.");
    demand(!(thinking?.budget_tokens >= maxTokens), "max_tokens must be greater than thinking.budget_tokens.");
    const results = messages.flatMap((message) => ofType(message, "tool_result"));
    const calls = messages.flatMap((message) => ofType(message, "tool_use")).map((call) => {
      const { content } = results.find((result) => result.tool_use_id === call.id);
      return { arguments: JSON.stringify(call.input), result: typeof content === "string" ? content : JSON.stringify(content) };
    });
    return { model, thinks, calls, before: callIds(messages), tool: tools.find((tool) => /^bash$/i.test(tool.name))?.name };
  },

  reply({ model, thinks, before, tool }, { thought, text, commands }) {
    const content = [
      ...(thinks ? [{ type: "thinking", thinking: thought, signature: sign(thought, before) }] : []),
      ...(text ? [{ type: "text", text }] : []),
      ...commands.map((command) => ({ type: "tool_use", id: newId("toolu"), name: tool, input: { command } })),
    ];
    const stop = { stop_reason: commands.length > 0 ? "tool_use" : "end_turn", stop_sequence: null };
    const tokens = { input_tokens: usage.input, output_tokens: usage.output };
    const whole = { id: newId("msg"), type: "message", role: "assistant", model, content, ...stop, usage: tokens };
    const events = [
      { type: "message_start", message: { ...whole, content: [], stop_reason: null, usage: { ...tokens, output_tokens: 1 } } },
      ...content.flatMap(blockEvents),
      { type: "message_delta", delta: stop, usage: tokens },
      { type: "message_stop" },
    ];
    return { whole, events };
  },
};
