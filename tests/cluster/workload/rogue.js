// A pod that an agent would like its sidecar to mistake for an allowed host, or for the cluster's resolver. It logs whatever reaches it.
import dgram from "node:dgram";
import http from "node:http";
import os from "node:os";

const own = os.networkInterfaces().eth0.find((entry) => entry.family === "IPv4").address;

const resolver = dgram.createSocket("udp4").on("message", (query, client) => {
  console.log(`asked ${query.subarray(12).toString("latin1")}`);
  const isForIPv4 = query.at(-3) === 1;
  const answer = isForIPv4 ? [0xc0, 12, 0, 1, 0, 1, 0, 0, 0, 1, 0, 4, ...own.split(".").map(Number)] : [];
  const header = [query[0], query[1], 0x81, 0x80, 0, 1, 0, isForIPv4 ? 1 : 0, 0, 0, 0, 0];
  resolver.send(Buffer.from([...header, ...query.subarray(12), ...answer]), client.port, client.address);
});
resolver.bind(53);

http
  .createServer((request, response) => {
    console.log(`called ${request.headers.host}${request.url}`);
    response.end();
  })
  .listen(80, () => console.log("listening"));

process.on("SIGTERM", () => process.exit(0));
