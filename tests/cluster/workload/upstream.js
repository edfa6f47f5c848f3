// Every outside host of the cluster tests. It logs each thing that reaches it, so a test can tell what got out.
import dgram from "node:dgram";
import fs from "node:fs";
import http from "node:http";
import https from "node:https";
import net from "node:net";
import { text } from "node:stream/consumers";
import { WebSocketServer } from "ws";

const log = (entry) => console.log(JSON.stringify(entry));

function answer(request, response) {
  const { host, authorization } = request.headers;
  log({ kind: "http", host, url: request.url, authorization });
  if (request.url.startsWith("/inbox/")) {
    // As a receiver of notifications, it keeps all that it is sent.
    text(request).then((body) => log({ kind: "inbox", url: request.url, headers: request.headers, body }));
  } else {
    request.resume();
  }

  if (request.url.startsWith("/stream")) {
    response.writeHead(200, { "content-type": "text/event-stream" });
    const timer = setInterval(() => response.write("data: tick\n\n"), 200);
    response.on("close", () => clearInterval(timer));
    return;
  }

  // It echoes the key, as providers do in their errors.
  const message = { role: "assistant", content: `Hello, ${authorization}` };
  if (request.url.endsWith("?tool")) {
    message.tool_calls = [{ id: "call_1", type: "function", function: { name: "bash", arguments: "{}" } }];
  }

  const choices = [{ index: 0, message, finish_reason: "stop" }];
  response.writeHead(200, { "content-type": "application/json" });
  response.end(JSON.stringify({ object: "chat.completion", model: "gpt-4o", choices, usage: { prompt_tokens: 10, completion_tokens: 1000 } }));
}

const secure = https.createServer({ cert: fs.readFileSync("/tls/tls.crt"), key: fs.readFileSync("/tls/tls.key") }, answer);
new WebSocketServer({ server: secure }).on("connection", (socket) => {
  socket.on("error", () => {});
  socket.send("welcome");
});
secure.listen(443, "::");
http.createServer(answer).listen(80, "::");
http.createServer(answer).listen(8080, "::");

// Speaks first, as a database does.
net
  .createServer((socket) => {
    socket.on("error", () => {});
    socket.on("data", (data) => log({ kind: "tcp", data: String(data) }));
    socket.write("greeting\n");
  })
  .listen(5432, "::");

for (const port of [53, 9999]) {
  dgram
    .createSocket("udp6")
    .on("message", (data) => log({ kind: "udp", data: String(data) }))
    .bind(port);
}

process.on("SIGTERM", () => process.exit(0));
