// OpenAI's Chat Completions. Each call needs a tool message, straight after the message that made it.
import { demand, newId, pieces, usage } from "./model.js";

export const chat = {
  path: /^\/v1\/chat\/completions$/,
  frame: (event) => `data: ${event === "[DONE]" ? event : JSON.stringify(event)}\n\n`,
  error: (message) => ({ error: { type: "invalid_request_error", message } }),

  read({ model, messages, tools = [] }) {
    const calls = [];
    let open = [];
    for (const message of messages) {
      if (message.role === "tool") {
        const call = open.find((each) => each.id === message.tool_call_id);
        demand(call, "A tool message must answer a call of the message before it.");
        calls.push({ arguments: call.function.arguments, result: String(message.content) });
        open = open.filter((each) => each !== call);
      } else {
        demand(open.length === 0, "Each of tool_calls needs a tool message.");
        demand(message.tool_calls?.length !== 0, "tool_calls must not be empty.");
        open = message.tool_calls ?? [];
      }
    }

    demand(open.length === 0, "Each of tool_calls needs a tool message.");
    return { model, calls, tool: tools[0]?.function.name };
  },

  reply({ model, tool }, { text, commands }) {
    const envelope = { id: newId("chatcmpl"), created: 1, model };
    const calls = commands.map((command) => ({
      id: newId("call"),
      type: "function",
      function: { name: tool, arguments: JSON.stringify({ command }) },
    }));
    const reason = calls.length > 0 ? "tool_calls" : "stop";
    const tokens = { prompt_tokens: usage.input, completion_tokens: usage.output, total_tokens: usage.input + usage.output };
    const message = { role: "assistant", content: text, tool_calls: calls.length > 0 ? calls : undefined };
    const chunk = (delta, finish = null) => ({ ...envelope, object: "chat.completion.chunk", choices: [{ index: 0, delta, finish_reason: finish }] });
    const events = [
      chunk({ role: "assistant", content: "" }),
      ...pieces(text).map((content) => chunk({ content })),
      ...calls.flatMap((call, index) => [
        chunk({ tool_calls: [{ ...call, index, function: { name: tool, arguments: "" } }] }),
        ...pieces(call.function.arguments).map((piece) => chunk({ tool_calls: [{ index, function: { arguments: piece } }] })),
      ]),
      chunk({}, reason),
      { ...chunk({}), choices: [], usage: tokens },
      "[DONE]",
    ];
    return { events, whole: { ...envelope, object: "chat.completion", choices: [{ index: 0, message, finish_reason: reason }], usage: tokens } };
  },
};
