// General menus of edits for any release of yjs.

import { yjsApp } from "../src/yjs.js";
import { copyFromEvents } from "./events.js";

const KEYS = ["j", "k"];
const STYLES = [{}, { bold: true }, { italic: true }, { color: "red" }, { color: "blue" }];

/** Of up to three of `length` items, as a start and a count. */
function stretch(length, choices) {
  const start = choices.below(length);
  return [start, 1 + choices.below(Math.min(3, length - start))];
}

function editText(text, choices, hasStyles) {
  const kind = choices.below(text.length === 0 ? 1 : hasStyles ? 4 : 2);
  if (kind === 0) {
    const [index, letters] = [choices.below(text.length + 1), choices.pick(["a", "bc", "def"])];
    const style = hasStyles && choices.flip() ? choices.pick(STYLES) : undefined;
    text.insert(index, letters, style && { ...style });
    return `insert "${letters}" at ${index}${style ? ` as ${JSON.stringify(style)}` : ""}`;
  }
  const [start, count] = stretch(text.length, choices);
  if (kind === 1) {
    text.delete(start, count);
    return `remove ${start}..${start + count}`;
  }
  const [[name, value]] = Object.entries(choices.pick(STYLES.slice(1)));
  const style = { [name]: kind === 2 ? value : null };
  text.format(start, count, { ...style });
  return `format ${start}..${start + count} as ${JSON.stringify(style)}`;
}

/** `kinds` are the containers that may be put in beside numbers. */
function editWithin(Y, part, choices, kinds) {
  if (part instanceof Y.Text) return editText(part, choices, false);
  const isMap = part instanceof Y.Map;
  const slot = isMap ? choices.pick(KEYS) : choices.below(part.length + 1);
  const held = part.get(slot);
  const action = choices.below(held === undefined ? 1 : held instanceof Y.AbstractType ? 4 : 2);
  if (action > 1) return `in ${slot} ${editWithin(Y, held, choices, kinds)}`;
  if (action === 1) {
    part.delete(slot);
    return `remove ${slot}`;
  }
  const item = choices.pick([1, 2, ...kinds]);
  const made = typeof item === "number" ? item : new Y[item]();
  if (isMap) part.set(slot, made);
  else part.insert(slot, [made]);
  return `${isMap ? "set" : "insert at"} ${slot}: ${item}`;
}

/** Each gives an app, for `Y` and any further options of `yjsApp`. */
export const menus = {
  map: (Y, more) => within(Y, (doc) => doc.getMap("root"), [], more),
  array: (Y, more) => within(Y, (doc) => doc.getArray("root"), [], more),
  nested: (Y, more) => within(Y, (doc) => doc.getMap("root"), ["Map", "Array", "Text"], more),
  text: (Y, more) => within(Y, (doc) => doc.getText("root"), [], more),
  wide,
  richText: (Y, more) => yjsApp(Y, { start: (doc) => doc.getText("root"), edit: (doc, choices) => editText(doc.getText("root"), choices, true), ...more }),
};

/** As large as those that yjs draws. */
const LARGE_ID = 2 ** 32 - 100;

/** Nested types with several writes in a transaction, several items in an insert, long values, large ids and events. */
function wide(Y, more) {
  const root = (doc) => doc.getArray("root");
  const items = { 1: () => 1, "a map": () => new Y.Map(), "a long value": () => "x".repeat(200) };
  const insertSeveral = (doc, choices) => {
    const [index, names] = [choices.below(root(doc).length + 1), Array.from({ length: 2 + choices.below(2) }, () => choices.pick(Object.keys(items)))];
    root(doc).insert(index, names.map((name) => items[name]()));
    return `insert at ${index}: ${names.join(" and ")}`;
  };
  const write = (doc, choices) => (choices.below(4) === 3 ? insertSeveral(doc, choices) : editWithin(Y, root(doc), choices, ["Map", "Array", "Text"]));
  const edit = (doc, choices) => {
    const words = [];
    doc.transact(() => Array.from({ length: choices.pick([1, 1, 2, 3]) }, () => words.push(write(doc, choices))));
    return words.join(", ");
  };
  return yjsApp(Y, { start: root, setup: (doc) => void (doc.clientID += LARGE_ID), edit, views: [copyFromEvents(root)], ...more });
}

function within(Y, root, kinds, more) {
  return yjsApp(Y, { start: root, edit: (doc, choices) => editWithin(Y, root(doc), choices, kinds), ...more });
}
