// A model on 127.0.0.1:8099 that does as its prompt says, in OpenAI's chat format.
// Each line "call NAME [JSON]" is a tool call. Once those are answered, it says the other lines.
// As a judge, it holds that a statement is true if the statement's last word is in the response.
import { createServer } from "node:http";
import { json } from "node:stream/consumers";

function replyTo(messages) {
  const [first] = messages;
  if (first.role !== "user") {
    return { content: JSON.parse(messages[1].content).response.includes(first.content.split(" ").at(-1)) ? "YES" : "NO" };
  }

  const lines = first.content.split("\n");
  const calls = lines.map((line) => /^call (\S+) ?(.*)/.exec(line)).filter(Boolean);
  if (calls.length === 0 || messages.length > 1) {
    return { content: lines.filter((line) => !line.startsWith("call ")).join("\n") };
  }

  const toCall = ([, name, input], index) => ({ index, id: `call_${index}`, type: "function", function: { name, arguments: input || "{}" } });
  return { content: null, tool_calls: calls.map(toCall) };
}

createServer(async (request, response) => {
  const { messages, model, stream } = await json(request);
  const message = { role: "assistant", ...replyTo(messages) };
  const choice = { index: 0, finish_reason: message.tool_calls ? "tool_calls" : "stop", [stream ? "delta" : "message"]: message };
  const body = JSON.stringify({ id: "a", model, choices: [choice], usage: { prompt_tokens: 1000, completion_tokens: 100 } });
  response.setHeader("content-type", stream ? "text/event-stream" : "application/json");
  response.end(stream ? `data: ${body}\n\ndata: [DONE]\n\n` : body);
}).listen(8099, "127.0.0.1");
