// An agent on OpenAI's SDK, for scripted-model.js. Its prompt is its argument, or else its input. Its tools do nothing.
import { text } from "node:stream/consumers";
import OpenAI from "openai";

const client = new OpenAI({ baseURL: `${process.env.HTTP_PROXY}/local`, maxRetries: 0 });
const messages = [{ role: "user", content: process.argv[2] ?? (await text(process.stdin)) }];

do {
  const message = await client.chat.completions.stream({ model: "gpt-4o", messages }).finalMessage();
  messages.push(message, ...(message.tool_calls ?? []).map(({ id }) => ({ role: "tool", tool_call_id: id, content: "done" })));
} while (messages.at(-1).role === "tool");

console.log(messages.at(-1).content);
