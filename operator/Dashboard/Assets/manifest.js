// Manifests as YAML. No text in one can become part of its structure.

import { el, setText } from "./dom.js";

const isPlain = (text) => /^[A-Za-z/][-\w./]*$/.test(text) && !/^(y|n|yes|no|on|off|true|false|null)$/i.test(text);
const isNested = (value) => typeof value === "object" && value !== null && Object.keys(value).length > 0;
const nest = (text) => text.replaceAll("\n", "\n  ");

function scalar(value) {
  const escape = (character) => `\\U${character.codePointAt(0).toString(16).padStart(8, "0")}`;
  return typeof value === "string" && isPlain(value) ? value : JSON.stringify(value).replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, escape);
}

export function yaml(value) {
  if (!isNested(value)) {
    return scalar(value);
  }

  if (Array.isArray(value)) {
    return value.some(isNested) ? value.map((item) => `- ${nest(yaml(item))}`).join("\n") : `[${value.map(scalar).join(", ")}]`;
  }

  return Object.entries(value).map(([name, item]) => field(scalar(name), item)).join("\n");
}

function field(name, value) {
  if (Array.isArray(value) && value.some(isNested)) {
    return `${name}:\n${yaml(value)}`;
  }

  return isNested(value) && !Array.isArray(value) ? nest(`${name}:\n${yaml(value)}`) : `${name}: ${yaml(value)}`;
}

/** For reading: the operator fills in empty lists and defaults that the manifest does not have. */
export function withoutEmpties(value) {
  if (!isNested(value)) {
    return value;
  }

  if (Array.isArray(value)) {
    return value.map(withoutEmpties);
  }

  const fields = Object.entries(value).map(([name, item]) => [name, withoutEmpties(item)]);
  return Object.fromEntries(fields.filter(([, item]) => item !== false && (typeof item !== "object" || isNested(item))));
}

export function copyable(text) {
  const button = el("button", { type: "button", onclick: copy }, "Copy");
  async function copy() {
    setText(button, await navigator.clipboard.writeText(text).then(() => "Copied", () => "Select it to copy it"));
  }

  return el("div", { class: "copyable" }, el("pre", { tabindex: 0 }, text), button);
}
