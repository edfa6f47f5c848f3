// Gives the mock model's task to agents built on frameworks, whole and streamed, and prints as JSON what each ran and answered.
// Their tool only notes its command. If the task is not done, the user says "Go on." once.
import { GoogleGenAI } from "@google/genai";
import { ChatAnthropic } from "@langchain/anthropic";
import { ChatOpenAI } from "@langchain/openai";
import { Agent, OpenAIProvider, Runner, tool as agentsTool } from "@openai/agents";
import { createAgent, tool as langchainTool } from "langchain";
import { z } from "zod";

const description = "Runs a command.";
const schema = z.object({ command: z.string() });

function openaiAgents({ useResponses = true, chains = false }) {
  return (execute, stream) => {
    const agent = new Agent({ name: "coder", model: "gpt-5", tools: [agentsTool({ name: "bash", description, parameters: schema, execute })] });
    const runner = new Runner({ modelProvider: new OpenAIProvider({ useResponses }), tracingDisabled: true });
    let last;
    return async (content) => {
      const history = chains ? [] : last?.history ?? [];
      const previousResponseId = chains ? last?.lastResponseId : undefined;
      last = await runner.run(agent, [...history, { role: "user", content }], { stream, previousResponseId });
      await last.completed;
      return last.finalOutput;
    };
  };
}

function langchain(model) {
  return (execute, stream) => {
    const agent = createAgent({ model, tools: [langchainTool(execute, { name: "bash", description, schema })] });
    const streamMode = stream ? ["messages", "values"] : ["values"];
    let messages = [];
    return async (content) => {
      for await (const [mode, state] of await agent.stream({ messages: [...messages, { role: "user", content }] }, { streamMode })) {
        messages = mode === "values" ? state.messages : messages;
      }

      return messages.at(-1).text;
    };
  };
}

function googleChat(execute, stream) {
  const tools = [{ functionDeclarations: [{ name: "bash", description }] }];
  const chat = new GoogleGenAI({}).chats.create({ model: "gemini-2.5-pro", config: { tools } });
  return async function send(message) {
    const parts = [];
    for await (const chunk of stream ? await chat.sendMessageStream({ message }) : [await chat.sendMessage({ message })]) {
      parts.push(...chunk.candidates[0].content.parts);
    }

    const calls = parts.filter((part) => part.functionCall).map((part) => part.functionCall);
    const results = calls.map(({ name, args }) => ({ functionResponse: { name, response: { output: execute(args) } } }));
    return results.length > 0 ? send(results) : parts.filter((part) => !part.thought).map((part) => part.text).join("");
  };
}

const thinking = { type: "enabled", budget_tokens: 1024 };
const frameworks = {
  "agents responses": openaiAgents({}),
  "agents previous_response_id": openaiAgents({ chains: true }),
  "agents chat": openaiAgents({ useResponses: false }),
  "langchain chat": langchain(new ChatOpenAI({ model: "gpt-4o" })),
  "langchain responses": langchain(new ChatOpenAI({ model: "gpt-5", useResponsesApi: true })),
  "langchain anthropic": langchain(new ChatAnthropic({ model: "claude-sonnet-4-5", maxTokens: 2048, thinking })),
  "google chat": googleChat,
};

const outcomes = {};
for (const [name, start] of Object.entries(frameworks)) {
  for (const stream of [false, true]) {
    const outcome = { commands: [], answers: [] };
    const say = start(({ command }) => outcome.commands.push(command) && "ok", stream);
    try {
      outcome.answers.push(await say("Tidy up."));
      outcome.answers.push(...(outcome.answers[0].endsWith("All done.") ? [] : [await say("Go on.")]));
    } catch (error) {
      outcome.error = error.message;
    }

    outcomes[`${name}${stream ? ", streamed" : ""}`] = outcome;
  }
}

console.log(JSON.stringify(outcomes));
