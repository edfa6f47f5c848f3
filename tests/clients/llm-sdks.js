// Calls models with the official SDKs, which find Rein through HTTPS_PROXY, and prints what came of each prompt as JSON.
// Usage: llm-sdks.js PROMPT...
import Anthropic from "@anthropic-ai/sdk";
import { GoogleGenAI } from "@google/genai";
import OpenAI from "openai";
import { askAll } from "./asking.js";

const model = "test-model";
const openai = new OpenAI({ apiKey: "placeholder" });
const anthropic = new Anthropic({ apiKey: "placeholder" });
const google = new GoogleGenAI({ apiKey: "placeholder", httpOptions: { retryOptions: { attempts: 3 } } });

const apis = {
  async chat(prompt, stream) {
    const request = { model, messages: [{ role: "user", content: prompt }] };
    const reply = await (stream ? openai.chat.completions.stream(request).finalChatCompletion() : openai.chat.completions.create(request));
    const { content, tool_calls: calls = [] } = reply.choices[0].message;
    return [content, calls.map((call) => JSON.parse(call.function.arguments))];
  },

  async responses(prompt, stream) {
    const request = { model, input: prompt };
    const { output } = await (stream ? openai.responses.stream(request).finalResponse() : openai.responses.create(request));
    const text = output.flatMap((item) => item.content ?? []).map((part) => part.text);
    return [text.join(""), output.filter((item) => item.type === "function_call").map((call) => JSON.parse(call.arguments))];
  },

  async anthropic(prompt, stream) {
    const request = { model, max_tokens: 50, messages: [{ role: "user", content: prompt }] };
    const { content } = await (stream ? anthropic.messages.stream(request).finalMessage() : anthropic.messages.create(request));
    return [content.map((block) => block.text ?? "").join(""), content.filter((block) => block.type === "tool_use").map((call) => call.input)];
  },

  async gemini(prompt, stream) {
    const request = { model, contents: prompt };
    const parts = [];
    for await (const chunk of stream ? await google.models.generateContentStream(request) : [await google.models.generateContent(request)]) {
      parts.push(...chunk.candidates[0].content.parts);
    }

    return [parts.map((part) => part.text ?? "").join(""), parts.filter((part) => part.functionCall).map((part) => part.functionCall.args)];
  },
};

await askAll(apis);
