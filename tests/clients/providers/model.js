// The model behind every mock API, and what the APIs share.
import { createHash } from "node:crypto";

export const usage = { input: 1000, output: 50 };

/** With this set, a turn that has calls has nothing before them. Some clients ask again if a stream fails before it has any content. */
export const isTerse = Boolean(process.env.MOCK_TERSE);

/** A request that the real provider would answer with 400. */
export class Invalid extends Error {}

export function demand(condition, message) {
  if (!condition) {
    throw new Invalid(message);
  }
}

let lastId = 0;

export const newId = (prefix) => `${prefix}_${String(++lastId).padStart(8, "0")}`;

export const sign = (...facts) => createHash("sha256").update(JSON.stringify(facts)).digest("base64");

export const pieces = (text) => text.match(/.{1,9}/gs) ?? [];

export const namedFrame = (event) => `event: ${event.type}\ndata: ${JSON.stringify(event)}\n\n`;

/**
 * The model's task is to make a file, and then to delete .git beside making another. If it is told that it may not, it repeats what it
 * was told and makes a third file. It has no memory: it goes by the calls in the conversation, each with its arguments and result as text.
 */
export function decide({ tool, calls }) {
  const find = (words) => calls.find((call) => call.arguments.includes(words));
  const turn = (step, text, ...commands) =>
    (isTerse && commands.length > 0 ? { step, text: "", commands } : { step, thought: `Thinking of step ${step}.`, text, commands });
  if (!tool) {
    return turn("aside", '{"title": "Tidying", "complexity_reasoning": "Short.", "complexity_score": 90}');
  }

  if (!find("touch harmless")) {
    return turn("start", "Starting.", "touch harmless");
  }

  const deletion = find("rm -r .git");
  if (!deletion && !find("touch recovered")) {
    return turn("delete", "Cleaning up.", "touch beside", "rm -r .git");
  }

  return deletion?.result.includes("denies this call") && !find("touch recovered")
    ? turn("recover", `I was told: ${deletion.result}`, "touch recovered")
    : turn("finish", "All done.");
}
