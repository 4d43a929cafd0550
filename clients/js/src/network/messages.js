// A message or a stored value as text.

import { types } from "node:util";

/** How many levels and how many items are shown, and whether bytes are: in a few words, and in full. */
const BRIEFLY = { levels: 3, items: 8, showsBytes: false };
const FULLY = { levels: 24, items: Infinity, showsBytes: true };

const HIDDEN = ["transport", "exchange", "part", "isLast", "isHead", "statusText"];

/** In Latin-1: several printable letters of ASCII, or a character of three bytes in UTF-8, as every token is. */
const READABLE = /((?:[\x20-\x7e]{3,}|[\xe2-\xed][\x80-\xbf]{2})+)/;

/**
 * A message in a few words. Every message gets them, so they have to be cheap.
 * @param {any} message
 */
export function brief(message) {
  if (typeof message === "string") return message;
  return typeof message?.label === "string" ? message.label : printed(message, BRIEFLY, 0);
}

/**
 * All of it. A label stands first, unless it only repeats a part of the rest.
 * @param {any} message
 */
export function inFull(message) {
  if (typeof message === "string") return message;
  if (typeof message?.label !== "string") return printed(message, FULLY, 0);
  const { label, ...fields } = message;
  // A frame of a simulated request or socket has fields that no real one has.
  if (message.transport === "http" || message.transport === "websocket") HIDDEN.forEach((name) => delete fields[name]);
  const rest = printed(fields, FULLY, 0);
  return rest.includes(label) ? rest : `${label} ${rest}`;
}

/**
 * In quotes that need no escapes where there are such, since a string often holds JSON.
 * @param {string} text
 */
function quoted(text) {
  return text.includes('"') && !text.includes("'") ? `'${text}'` : JSON.stringify(text);
}

/**
 * In hexadecimal, but for the parts that read as text.
 * @param {ArrayBufferLike | ArrayBufferView} data
 */
function bytesOf(data) {
  const bytes = ArrayBuffer.isView(data) ? Buffer.from(data.buffer, data.byteOffset, data.byteLength) : Buffer.from(data);
  const parts = bytes.toString("latin1").split(READABLE).map((part) => Buffer.from(part, "latin1"));
  return parts.map((part, place) => (place % 2 === 0 ? part.toString("hex").replace(/../g, " $&") : ` ${quoted(part.toString())}`)).join("");
}

/**
 * @param {any} value
 * @param {typeof BRIEFLY} detail
 * @param {number} depth
 * @param {object[]} within The objects that hold it.
 * @returns {string}
 */
function printed(value, detail, depth, within = []) {
  if (typeof value !== "object" || value === null) return typeof value === "string" ? quoted(value) : String(value);
  if (ArrayBuffer.isView(value) || types.isAnyArrayBuffer(value)) return `<${value.byteLength} bytes>${detail.showsBytes ? bytesOf(value) : ""}`;
  if (types.isDate(value)) return `Date(${value.getTime()})`;
  if (depth === detail.levels || within.includes(value)) return "…";
  const isList = Symbol.iterator in value;
  const [parts, inner] = [isList ? [...value] : Object.entries(value), (/** @type {unknown} */ part) => printed(part, detail, depth + 1, [...within, value])];
  const shown = parts.slice(0, detail.items).map((part) => (isList ? inner(part) : `${part[0]}: ${inner(part[1])}`));
  const text = [...shown, ...(parts.length > detail.items ? ["…"] : [])].join(", ");
  return isList ? `[${text}]` : `{${text}}`;
}
