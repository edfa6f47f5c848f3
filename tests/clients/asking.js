// Sends every SDK through the proxy variables, and puts the prompts among the arguments to each.
import { Socket } from "node:net";
import { EnvHttpProxyAgent, setGlobalDispatcher } from "undici";

setGlobalDispatcher(new EnvHttpProxyAgent());

// An SDK that ignored the proxy must fail here, and not call the real provider.
const connect = Socket.prototype.connect;
Socket.prototype.connect = function (...args) {
  const { host } = args.flat()[0];
  if (host !== "127.0.0.1") {
    throw new Error(`Tried to connect to ${host}.`);
  }

  return connect.apply(this, args);
};

/** Each API takes a prompt and whether to stream, and gives the text and the arguments of the calls. */
export async function askAll(apis) {
  const outcomes = {};
  for (const [name, ask] of Object.entries(apis)) {
    for (const stream of [false, true]) {
      const results = (outcomes[`${name} ${stream ? "streamed" : "plain"}`] = []);
      for (const prompt of process.argv.slice(2)) {
        try {
          const [text, calls] = await ask(prompt, stream);
          results.push({ text, commands: calls.map((call) => call.command) });
        } catch (error) {
          results.push({ error: error.message });
        }
      }
    }
  }

  console.log(JSON.stringify(outcomes));
}
