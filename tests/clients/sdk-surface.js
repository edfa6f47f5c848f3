// Prints what the pinned SDKs and API descriptions have, one fact to a line: SOURCE KIND NAME, and for a route also its method.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

const modules = join(import.meta.dirname, "../node_modules");
const read = (path) => readFileSync(join(modules, path), "utf8");
const withoutComments = (text) => text.replace(/\/\*[^]*?\*\//g, "");
const filesIn = (folder, ending) => readdirSync(join(modules, folder), { recursive: true }).filter((name) => name.endsWith(ending));
const readAll = (folder, ending) => withoutComments(filesIn(folder, ending).map((name) => read(join(folder, name))).join("\n"));
const matches = (text, pattern) => [...text.matchAll(pattern)].map((match) => match.slice(1).join(" "));
const plain = (route) => route.replace(/\$?\{[^}]*\}/g, "x").replace(/\?.*/, "").replace(/^\w+/, (method) => method.toUpperCase());

function print(source, kind, names) {
  if (names.length === 0) {
    throw new Error(`Found no ${kind} in ${source}. Its layout has changed.`);
  }

  [...new Set(names)].sort().forEach((name) => console.log(`${source} ${kind} ${name}`));
}

/** The text of the declarations with these names, and of the namespaces that hold their parts. */
function declarations(types, name) {
  return matches(types, new RegExp(`^(export (?:declare )?(?:interface|class|namespace) (?:${name}) [^]*?^\\})`, "gm")).join("\n");
}

const fieldsOf = (types, name) => matches(declarations(types, name), /^\s+(\w+)\??: /gm);
const membersOf = (types, name) =>
  matches(types, new RegExp(`^(?:export )?(?:declare )?type (?:${name}) = (.*);`, "gm")).flatMap((union) => union.split(" | "));
const literalsOf = (types, name) => membersOf(types, name).flatMap((member) => /^['"](.*)['"]$/.exec(member)?.[1] ?? []);

/** The values of `type` among the members of a union. */
function typesOf(types, name) {
  return membersOf(types, name).flatMap((member) => {
    const body = new RegExp(`^( *)(?:export )?interface ${member.split(".").at(-1)} [^]*?^\\1\\}`, "m").exec(types);
    return body ? matches(body[0], new RegExp(`^${body[1]}    type\\??: '([^']+)'`, "gm")) : [];
  });
}

const writes = (folder) => matches(readAll(folder, ".mjs"), /_client\s*\.(post|put|patch)\(\s*(?:path\s*)?['`]([^'`]+)/g).map(plain);

const responses = withoutComments(read("openai/resources/responses/responses.d.ts"));
const openai = readAll("openai/resources", ".d.ts");
print("openai", "route", writes("openai/resources"));
print("openai", "event", typesOf(responses, "ResponseStreamEvent"));
print("openai", "block", typesOf(responses, "ResponseInputItem|ResponseOutputItem|ResponseInputContent"));
print("openai", "usage", fieldsOf(openai, "ResponseUsage|CompletionUsage"));
print("openai", "model", literalsOf(openai, "(?:All|Chat|Responses|Image|Audio|Speech|Video|Embedding)Models?"));

const messages = withoutComments(read("@anthropic-ai/sdk/resources/beta/messages/messages.d.ts"));
print("anthropic", "route", writes("@anthropic-ai/sdk/resources"));
print("anthropic", "event", typesOf(messages, "BetaRawMessageStreamEvent|BetaRawContentBlockDelta"));
print("anthropic", "block", typesOf(messages, "BetaContentBlock|BetaContentBlockParam"));
print("anthropic", "usage", fieldsOf(messages, "BetaUsage|BetaCacheCreation|BetaServerToolUsage|BetaOutputTokensDetails"));
print("anthropic", "model", literalsOf(withoutComments(read("@anthropic-ai/sdk/resources/messages/messages.d.ts")), "Model"));

const genai = withoutComments(read("@google/genai/dist/genai.d.ts"));
const genaiCode = read("@google/genai/dist/node/index.mjs");
const generated = matches(genaiCode, /formatMap\(\s*'([^']+)'(?:(?!formatMap)[^])*?httpMethod: '(\w+)'/g);
const handwritten = matches(genaiCode, /pathToFunc\("([^"]+)"(?:(?!pathToFunc)[^])*?method: "(\w+)"/g);
const googleRoutes = [...generated, ...handwritten].map((route) => route.split(" ")).filter(([, method]) => !["GET", "DELETE"].includes(method));
const named = (path) => path.replace("{api_version}", "v1beta").replace("{model}", "models/x")
  .replace(/^\{name\}$/, "cachedContents/x").replace(/^\/?/, "/");
print("google", "route", googleRoutes.map(([path, method]) => plain(`${method} ${named(path)}`)));
print("google", "block", fieldsOf(genai, "Part"));
print("google", "usage", fieldsOf(genai, "GenerateContentResponseUsageMetadata"));
print("google", "model", literalsOf(genai, "Model_2"));

const mcp = read("@modelcontextprotocol/sdk/dist/esm/types.js");
print("mcp", "method", matches(mcp, /method: z\.literal\('([^']+)'\)/g));
print("mcp", "block", matches(mcp, /type: z\.literal\('(text|image|audio|resource\w*|tool_\w+|\w+_content)'\)/g));

const paths = Object.entries(JSON.parse(read("@octokit/openapi/generated/api.github.com.json")).paths);
const operations = paths.flatMap(([path, methods]) => Object.entries(methods).map(([method, { operationId }]) => [operationId, method, path]));
print("github", "route", operations.filter(([, method]) => method !== "get").map(([id, method, path]) => `${id} ${plain(`${method} ${path}`)}`));
const graph = JSON.parse(read("@octokit/graphql-schema/schema.json"));
print("github", "mutation", (graph.data ?? graph).__schema.types.find((type) => type.name === "Mutation").fields.map((field) => field.name));

const stripe = matches(readAll("stripe/esm/resources", ".js"), /_makeRequest\('(POST|DELETE)', ['`]([^'`]+)/g).map(plain);
print("stripe", "route", stripe.filter((route) => !route.includes("/test_helpers/")));
