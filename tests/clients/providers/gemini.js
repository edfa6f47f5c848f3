// Google's generateContent. The first call of each step carries a thought signature, which must come back on that call.
import { demand, pieces, sign, usage } from "./model.js";

const partsWith = (content, field) => (content?.parts ?? []).filter((part) => part[field]);

/** A client may keep each chunk of a reply as a content of its own. */
function joined(contents) {
  const turns = [];
  for (const { role, parts } of contents) {
    if (turns.at(-1)?.role !== role) {
      turns.push({ role, parts: [] });
    }

    turns.at(-1).parts.push(...parts);
  }

  return turns;
}

export const gemini = {
  path: /:(streamG|g)enerateContent$/,
  frame: (event) => `data: ${JSON.stringify(event)}\r\n\r\n`,
  error: (message) => ({ error: { code: 400, status: "INVALID_ARGUMENT", message } }),

  read({ contents: all, tools = [] }, request) {
    const contents = joined(all);
    const calls = [];
    for (const [index, content] of [...contents, undefined].entries()) {
      const asked = partsWith(contents[index - 1], "functionCall");
      const answers = partsWith(content, "functionResponse");
      demand(asked.length === answers.length, "The number of function responses must equal that of the calls before them.");
      demand(!asked[0] || asked[0].thoughtSignature === sign(asked[0].functionCall.args), "A function call lacks its thought_signature.");
      demand(content?.parts.length !== 0, "contents.parts must not be empty.");
      asked.forEach(({ functionCall }, position) =>
        calls.push({ arguments: JSON.stringify(functionCall.args), result: Object.values(answers[position].functionResponse.response).join() }));
    }

    const names = tools.flatMap((tool) => tool.functionDeclarations ?? []).map((tool) => tool.name);
    return { model: /models\/(.+?):/.exec(request.url)[1], calls, tool: names.find((name) => /^(run_shell_command|bash)$/.test(name)) };
  },

  reply({ model, tool }, { thought, text, commands }) {
    const calls = commands.map((command, position) => ({
      functionCall: { name: tool, args: { command } },
      thoughtSignature: position === 0 ? sign({ command }) : undefined,
    }));
    const chunk = (parts, finishReason) => ({
      candidates: [{ index: 0, content: { role: "model", parts }, finishReason }],
      modelVersion: model,
      usageMetadata: { promptTokenCount: usage.input, candidatesTokenCount: usage.output, totalTokenCount: usage.input + usage.output },
    });
    const parts = [...(thought ? [{ text: thought, thought: true }] : []), ...pieces(text).map((piece) => ({ text: piece })), ...calls];
    return { whole: chunk([{ text }, ...calls], "STOP"), events: [...parts.map((part) => chunk([part])), chunk([{ text: "" }], "STOP")] };
  },
};
