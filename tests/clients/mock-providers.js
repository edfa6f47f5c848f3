// Plays the APIs of Anthropic, OpenAI and Google while a command runs, and exits with the command's code. With no command it goes on.
// Usage: mock-providers.js FOLDER [COMMAND...]
// FOLDER holds key.pem and cert.pem, and gets a line in calls.jsonl for each request.
import { spawn } from "node:child_process";
import { appendFileSync, readFileSync } from "node:fs";
import { createServer } from "node:https";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { WebSocketServer } from "ws";
import { anthropic } from "./providers/anthropic.js";
import { chat } from "./providers/chat.js";
import { gemini } from "./providers/gemini.js";
import { decide, Invalid } from "./providers/model.js";
import { responses } from "./providers/responses.js";

const [folder, command, ...args] = process.argv.slice(2);
const read = (name) => readFileSync(join(folder, name), "utf8");

function note(request, facts) {
  const { host, authorization, "x-api-key": anthropicKey, "x-goog-api-key": googleKey } = request.headers;
  const key = anthropicKey ?? googleKey ?? authorization?.replace("Bearer ", "");
  appendFileSync(join(folder, "calls.jsonl"), `${JSON.stringify({ url: host + request.url, key, ...facts })}\n`);
}

/** Gives the reply whole and as events, or the error with which the real provider would refuse the request. */
function answer(api, request, body) {
  try {
    const conversation = api.read(body, request);
    const turn = decide(conversation);
    note(request, { model: conversation.model, step: turn.step });
    return api.reply(conversation, turn);
  } catch (error) {
    note(request, { invalid: error instanceof Invalid ? error.message : error.stack });
    return { error: api.error(error.message) };
  }
}

const server = createServer({ key: read("key.pem"), cert: read("cert.pem") }, async (request, response) => {
  const body = await text(request);
  const path = request.url.split("?")[0];
  const api = [anthropic, chat, gemini, responses].find((each) => request.method === "POST" && each.path.test(path));
  if (!api) {
    note(request, {});
    response.writeHead(/hello$|^\/$/.test(path) ? 200 : 404, { "content-type": "application/json" }).end("{}");
    return;
  }

  const parsed = JSON.parse(body);
  const { error, whole, events } = answer(api, request, parsed);
  if (!error && (parsed.stream || path.endsWith(":streamGenerateContent"))) {
    response.writeHead(200, { "content-type": "text/event-stream" });
    events.forEach((event) => response.write(api.frame(event)));
    response.end();
  } else {
    response.writeHead(error ? 400 : 200, { "content-type": "application/json" }).end(JSON.stringify(error ?? whole));
  }
});

new WebSocketServer({ server, path: "/v1/responses" }).on("connection", (socket, request) => {
  socket.on("message", (message) => {
    const { error, events } = answer(responses, request, JSON.parse(message));
    (error ? [{ type: "error", status: 400, ...error }] : events).forEach((event) => socket.send(JSON.stringify(event)));
  });
});

server.listen(443, () => {
  if (command) {
    spawn(command, args, { stdio: "inherit" }).on("exit", (code) => process.exit(code ?? 1));
  }
});
