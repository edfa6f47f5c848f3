// Calls models with the clouds' official SDKs, which find Rein through the proxy variables, and prints what came of each prompt as JSON.
// Usage: cloud-sdks.js PROMPT...
import { AnthropicVertex } from "@anthropic-ai/vertex-sdk";
import { BedrockRuntime } from "@aws-sdk/client-bedrock-runtime";
import { GoogleGenAI } from "@google/genai";
import { NodeHttpHandler } from "@smithy/node-http-handler";
import { CohereClientV2 } from "cohere-ai";
import Groq from "groq-sdk";
import { HttpsProxyAgent } from "https-proxy-agent";
import { Ollama } from "ollama";
import { AzureOpenAI } from "openai";
import { askAll } from "./asking.js";

const apiKey = "placeholder";
const requestHandler = new NodeHttpHandler({ httpsAgent: new HttpsProxyAgent(process.env.HTTPS_PROXY) });
const signing = new BedrockRuntime({ region: "eu-west-1", requestHandler, credentials: { accessKeyId: apiKey, secretAccessKey: apiKey } });
const bearing = new BedrockRuntime({ region: "us-east-1", requestHandler, token: { token: apiKey }, authSchemePreference: ["httpBearerAuth"] });
const azure = new AzureOpenAI({ endpoint: "https://acme.openai.azure.com", apiVersion: "2024-10-21", apiKey });
const vertex = new GoogleGenAI({ vertexai: true, apiKey });
const authClient = { getRequestHeaders: async () => new Headers({ authorization: `Bearer ${apiKey}` }) };
const claude = new AnthropicVertex({ region: "us-east5", projectId: "shop", authClient });
const groq = new Groq({ apiKey });
const cohere = new CohereClientV2({ token: apiKey });
const ollama = new Ollama({ host: "http://ollama.test:11434" });

const modelId = "us.anthropic.claude-haiku-4-5-20251001-v1:0";
const user = (content) => [{ role: "user", content }];
const decode = (bytes) => JSON.parse(new TextDecoder().decode(bytes));

/** Adds up a reply from the text and the JSON of one call's arguments that each of its pieces holds. */
async function gather(pieces, read) {
  let [text, input] = ["", ""];
  for await (const piece of pieces) {
    const [moreText, moreInput] = read(piece);
    text += moreText ?? "";
    input += typeof moreInput === "object" ? JSON.stringify(moreInput) : (moreInput ?? "");
  }

  return [text, input ? [JSON.parse(input)] : []];
}

const converse = (client) => async (prompt, stream) => {
  const request = { modelId, messages: user([{ text: prompt }]), inferenceConfig: { maxTokens: 50 } };
  const read = (block) => [block?.text, block?.toolUse?.input];
  return stream
    ? gather((await client.converseStream(request)).stream, (event) => read(event.contentBlockDelta?.delta))
    : gather((await client.converse(request)).output.message.content, read);
};

const chat = (client, model) => async (prompt, stream) => {
  const reply = await client.chat.completions.create({ model, messages: user(prompt), stream });
  const read = (message) => [message?.content, message?.tool_calls?.[0]?.function.arguments];
  return gather(stream ? reply : [reply], ({ choices: [choice] }) => read(choice?.delta ?? choice?.message));
};

await askAll({
  converse: converse(signing),
  converseWithApiKey: converse(bearing),
  azure: chat(azure, "prod-chat"),
  groq: chat(groq, "llama-3.3-70b-versatile"),

  async invoke(prompt, stream) {
    const body = JSON.stringify({ anthropic_version: "bedrock-2023-05-31", max_tokens: 50, messages: user(prompt) });
    const request = { modelId, body, contentType: "application/json" };
    const read = ({ delta }) => [delta?.text, delta?.partial_json];
    return stream
      ? gather((await signing.invokeModelWithResponseStream(request)).body, (event) => read(decode(event.chunk.bytes)))
      : gather(decode((await signing.invokeModel(request)).body).content, (block) => [block.text, block.input]);
  },

  async vertexGemini(prompt, stream) {
    const request = { model: "gemini-2.5-flash", contents: prompt };
    const chunks = stream ? await vertex.models.generateContentStream(request) : [await vertex.models.generateContent(request)];
    const read = (parts) => [parts.map((part) => part.text ?? "").join(""), parts.find((part) => part.functionCall)?.functionCall.args];
    return gather(chunks, (chunk) => read(chunk.candidates[0].content.parts));
  },

  async vertexClaude(prompt, stream) {
    const request = { model: "claude-haiku-4-5@20251001", max_tokens: 50, messages: user(prompt) };
    const { content } = await (stream ? claude.messages.stream(request).finalMessage() : claude.messages.create(request));
    return gather(content, (block) => [block.text, block.input]);
  },

  async cohere(prompt, stream) {
    const request = { model: "command-r-plus", messages: user(prompt) };
    if (!stream) {
      const { content, toolCalls } = (await cohere.chat(request)).message;
      return [content.map((part) => part.text).join(""), (toolCalls ?? []).map((call) => JSON.parse(call.function.arguments))];
    }

    return gather(await cohere.chatStream(request), ({ delta }) => {
      if (delta?.error) {
        throw new Error(delta.error);
      }

      return [delta?.message?.content?.text, delta?.message?.toolCalls?.function?.arguments];
    });
  },

  async ollama(prompt, stream) {
    const reply = await ollama.chat({ model: "llama", messages: user(prompt), stream });
    return gather(stream ? reply : [reply], ({ message }) => [message.content, message.tool_calls?.[0]?.function.arguments]);
  },
});
