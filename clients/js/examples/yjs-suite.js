// A suite for a whole library: `check(suite(Y))`. No oracle here knows how yjs works inside.
//
// 1. The menu makes each edit on a plain copy too, and compares.
// 2. Views run after every step: all ways to read agree, and so does a copy that is kept from events.
// 3. Probes take the updates so far through some other part of the API, and must come to the same document.

import assert from "node:assert/strict";

import { sometimes } from "crdtcheck";
import { yjsApp } from "crdtcheck/yjs";

const KEYS = ["a", "b"];
const STYLES = [{ bold: true }, { bold: null }, { color: "red" }, { color: "blue", bold: true }, { color: null }, { link: { to: "x" } }];
/** What stands for an item that is no letter. */
const OTHER = "_";
/** In milliseconds: so long that an undo manager takes all edits for one step. */
const ONE_STEP = 1e9;

const range = (length) => Array.from({ length }, (_, place) => place);
const styled = (style, change) => Object.fromEntries(Object.entries({ ...style, ...change }).filter(([, value]) => value !== null));
const sorted = (entries) => [...entries].sort(([a], [b]) => (a < b ? -1 : 1));
const print = (value) => JSON.stringify(value);

function same(actual, expected, what) {
  const [one, other] = [print(actual), print(expected)];
  if (one !== other) assert.fail(`${what}: ${one}, and not ${other}`);
}

/** Choices whose splices the check does not hear of, for an edit that goes on and may undo them. */
function withoutIntent(choices) {
  const { below, token } = choices;
  function splice({ length }) {
    const at = below(length + 1);
    const remove = below(2) * below(Math.min(length - at, 4) + 1);
    return { at, remove, insert: range(remove > 0 ? below(2) : 1 + below(3)).map(token).join("") };
  }
  return { ...choices, splice };
}

/** Choices for a probe, which makes no op and so takes them from a seed. */
function dice(seed) {
  let letters = 0;
  const below = (bound) => Math.floor(((seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32) * bound);
  const token = () => String.fromCharCode("а".charCodeAt(0) + letters++);
  const shuffled = (items) => items.map((item) => [below(1000), item]).sort(([a], [b]) => a - b).map(([, item]) => item);
  return withoutIntent({ below, token, shuffled, pick: (items) => items[below(items.length)], flip: () => below(2) === 1, discards() {} });
}

export function suite(Y) {
  const isType = (item) => item instanceof Y.AbstractType;
  const rootsOf = (doc) => [doc.getText("text"), doc.getArray("list"), doc.getMap("map"), doc.getXmlFragment("xml")];
  const hasAttributes = (type) => type instanceof Y.Text || type instanceof Y.XmlElement;

  // A type as plain data, one level deep: its items, each with its style, and its keys.

  const lettersOf = (delta) => delta.flatMap(({ insert, attributes = {} }) => (typeof insert === "string" ? insert.split("") : [insert]).map((item) => [item, attributes]));
  const itemsOf = (type) => (type instanceof Y.Text ? lettersOf(type.toDelta()) : type instanceof Y.Map ? [] : type.toArray().map((item) => [item, {}]));
  const keysOf = (type) => new Map(type instanceof Y.Map ? type.entries() : hasAttributes(type) ? Object.entries(type.getAttributes()) : []);
  const copyOf = (type) => ({ items: itemsOf(type), keys: keysOf(type) });
  const childrenOf = ({ items, keys }) => [...items.map(([item]) => item), ...sorted(keys).map(([, item]) => item)].filter(isType);
  const typesIn = (types) => types.flatMap((type) => [type, ...typesIn(childrenOf(copyOf(type)))]);

  /** `inner` reads a type that is an item. */
  function plain({ items, keys }, inner, hasStyles = true) {
    const read = (item) => (isType(item) ? inner(item) : item instanceof Y.Doc ? [item.guid, item.meta] : item);
    return [items.map(([item, style]) => [read(item), hasStyles && sorted(Object.entries(style))]), sorted(keys).map(([key, item]) => [key, read(item)])];
  }
  const deep = (type, hasStyles) => [type.nodeName, plain(copyOf(type), (inner) => deep(inner, hasStyles), hasStyles)];
  const read = (doc, hasStyles = true) => rootsOf(doc).map((root) => deep(root, hasStyles));

  function sameCopy(type, copy, what) {
    const children = childrenOf(copy);
    same(...[copyOf(type), copy].map((one) => plain(one, (inner) => children.indexOf(inner))), what);
  }

  /** Does to plain items what a delta says. */
  function applyDelta(items, delta) {
    let at = 0;
    for (const { retain = 0, delete: count = 0, insert, attributes } of delta) {
      assert(at + retain + count <= items.length && (retain > 0 || count > 0 || insert !== undefined), "a step of a delta is empty, or goes beyond the end");
      for (const end = at + retain; at < end; at++) items[at] = [items[at][0], styled(items[at][1], attributes)];
      const inserted = insert === undefined ? [] : Array.isArray(insert) ? insert.map((item) => [item, {}]) : lettersOf([{ insert, attributes: styled(attributes) }]);
      items.splice(at, count, ...inserted);
      at += inserted.length;
    }
  }

  // 1. The menu. Each edit changes `copy` as the documentation says that its call changes `type`.

  const newText = (letter, Text = Y.Text) => new Text(letter);
  function newElement(letter) {
    const element = new Y.XmlElement("p");
    element.setAttribute("a", "1");
    element.insert(0, [newText(letter, Y.XmlText)]);
    return element;
  }
  const NESTED = [newText, (letter) => Y.Array.from([letter, 1]), (letter) => new Y.Map([["a", letter]]), newElement];
  const VALUES = [() => 1, () => null, () => true, () => ({ of: [2] }), () => new Uint8Array([3, 4]), () => new Y.Doc({ guid: "sub", meta: "note" })];

  const shownOf = (items) => items.map(([item]) => (typeof item === "string" ? item : OTHER)).join("");
  const delta = (at, ...steps) => [{ retain: at }, ...steps].filter((step) => step.retain || step.delete || step.insert?.length !== 0 && step.insert);

  function type(text, { items }, choices, style) {
    const { at, remove, insert } = choices.splice(shownOf(items));
    text.delete(at, remove);
    text.insert(at, insert, style && { ...style });
    applyDelta(items, delta(at, { delete: remove }, { insert, attributes: style ?? items[at - 1]?.[1] }));
    return `${insert} for ${remove} at ${at}`;
  }
  function format(text, { items }, choices) {
    const [style, at] = [choices.pick(STYLES), choices.below(items.length)];
    const length = Math.min(1 + choices.below(items.length - at), items.length - at);
    text.format(at, length, { ...style });
    applyDelta(items, delta(at, { retain: length, attributes: style }));
    return `${length} at ${at} as ${print(style)}`;
  }
  function patch(text, { items }, choices) {
    const [style, { at, remove, insert }] = [choices.pick(STYLES), choices.splice(shownOf(items))];
    const steps = delta(at, { insert, attributes: choices.flip() ? style : undefined }, { delete: remove }, { retain: Math.min(2, items.length - at - remove), attributes: style });
    // yjs writes to the attributes that it is given: see docs/findings.md.
    text.applyDelta(JSON.parse(print(steps)));
    applyDelta(items, steps);
    return print(steps);
  }
  function embed(text, { items }, choices) {
    const [at, style] = [choices.below(items.length + 1), choices.flip() ? choices.pick(STYLES) : undefined];
    const item = choices.flip() ? new Y.Map([["a", 1]]) : { image: 1 };
    text.insertEmbed(at, item, style && { ...style });
    applyDelta(items, delta(at, { insert: item, attributes: style }));
    return `at ${at}`;
  }
  function splice(list, { items }, choices, wrap = (letter) => [letter]) {
    const { at, remove, insert } = choices.splice(shownOf(items));
    const inserted = [...insert].flatMap((letter, place) => (place < 2 || list instanceof Y.XmlFragment ? wrap(letter) : [letter]));
    list.delete(at, remove);
    if (at === list.length) list.push(inserted);
    else if (at === 0) list.unshift(inserted);
    else list.insert(at, inserted);
    applyDelta(items, delta(at, { delete: remove }, { insert: inserted }));
    return `${insert} for ${remove} at ${at}`;
  }
  function set(type, { keys }, choices, make = choices.pick(VALUES.slice(0, type instanceof Y.Map ? undefined : 4))) {
    const [key, value] = [choices.pick(KEYS), make()];
    choices.discards();
    type[type instanceof Y.Map ? "set" : "setAttribute"](key, value);
    keys.set(key, value);
    return key;
  }
  function unset(type, { keys }, choices) {
    const key = choices.pick(KEYS);
    type[type instanceof Y.Map ? "delete" : "removeAttribute"](key);
    keys.delete(key);
    return key;
  }
  const style = (text, copy, choices) => type(text, copy, choices, choices.pick([{}, ...STYLES]));
  const mix = (list, copy, choices) => splice(list, copy, choices, (letter) => [letter, choices.pick(VALUES)()]);
  const nest = (list, copy, choices) => splice(list, copy, choices, (letter) => [choices.pick(NESTED)(letter)]);
  const append = (xml, copy, choices) => splice(xml, copy, choices, (letter) => [letter.charCodeAt(0) % 2 ? newText(letter, Y.XmlText) : newElement(letter)]);
  const put = (map, copy, choices) => set(map, copy, choices, () => choices.pick(NESTED)(choices.token()));
  const clear = (map, { keys }) => (map.clear(), keys.clear(), "all");

  function menuOf(target) {
    if (target instanceof Y.Text) return [type, style, ...(target.length > 0 ? [format, format] : []), patch, embed, set];
    if (target instanceof Y.Array) return [splice, splice, mix, nest];
    if (target instanceof Y.Map) return [set, unset, put, put, clear];
    return target instanceof Y.XmlElement ? [append, set, unset] : [append];
  }

  function editIn(target, choices, goesDeep = true) {
    const copy = copyOf(target);
    const children = childrenOf(copy);
    if (goesDeep && children.length > 0 && choices.flip()) return editIn(choices.pick(children), choices);
    const edit = choices.pick(menuOf(target));
    const words = `${edit.name} ${edit(target, copy, choices)}`;
    sameCopy(target, copy, `${words} leaves`);
    return `${words} in ${target.parent ? "a part of " : ""}${Y.findRootTypeKey(rootOf(target))}`;
  }
  const rootOf = (type) => (type.parent ? rootOf(type.parent) : type);
  const editAnywhere = (doc, choices) => editIn(choices.pick([doc.getText("text"), ...rootsOf(doc)]), choices);

  // 2. Views.

  function readsAgree(type, { items }, choices) {
    const keys = keysOf(type);
    const [values, json] = [items.map(([item]) => item), (item) => (isType(item) ? item.toJSON() : item)];
    const are = (found, expected, what) => assert(found.length === expected.length && found.every((item, place) => item === expected[place]), `${what} disagrees with the other reads`);
    const visited = (...none) => (type.forEach((item, place) => none.push(item, place)), none);
    if (type instanceof Y.Map) {
      are([type.size, ...KEYS.flatMap((key) => [type.has(key), type.get(key)])], [keys.size, ...KEYS.flatMap((key) => [keys.has(key), keys.get(key)])], "get");
      are([...type.keys(), ...type.values(), ...visited()], [...keys.keys(), ...keys.values(), ...[...keys].flatMap(([key, item]) => [item, key])], "keys");
      return same(type.toJSON(), Object.fromEntries([...keys].map(([key, item]) => [key, json(item)])), "toJSON");
    }
    are([type.length], [values.length], "length");
    if (hasAttributes(type)) are(KEYS.map((key) => type.getAttribute(key)), KEYS.map((key) => keys.get(key)), "getAttribute");
    if (type instanceof Y.XmlElement) are(KEYS.map((key) => type.hasAttribute(key)), KEYS.map((key) => keys.has(key)), "hasAttribute");
    if (type instanceof Y.Text) return type instanceof Y.XmlText || same(type.toString(), values.filter((item) => typeof item === "string").join(""), "toString");
    const [from, to] = range(2).map(() => choices.below(2 * values.length + 1) - values.length);
    const places = range(3).map(() => choices.below(values.length + 1));
    are(places.map((place) => type.get(place)), places.map((place) => values[place]), "get");
    if (values.slice(from, to).length > 0) are(type.slice(from, to), values.slice(from, to), "slice");
    are(visited(), values.flatMap((item, place) => [item, place]), "forEach");
    if (type instanceof Y.XmlFragment) return are([type.firstChild, ...values.map((child) => child.nextSibling)], [...values, null], "nextSibling");
    are([...type, ...type.map((_item, place) => place)], [...values, ...values.keys()], "the iterator");
    same(type.toJSON(), values.map(json), "toJSON");
  }

  /** Keeps a copy of each type from its events alone. */
  function eventsAgree(doc) {
    const [copies, told, complaints] = [new Map(), new Set(), []];
    const step = (type, key) => (typeof key === "string" ? keysOf(type).get(key) : itemsOf(type)[key]?.[0]);
    function follow(event, root) {
      const copy = copies.get(event.target);
      assert(event.currentTarget === root && event.path.reduce(step, root) === event.target, "the path of an event does not lead to its target");
      if (!copy) return;
      assert(told.delete(event), "a deep observer has an event that the type's own has not had");
      const last = event.delta.at(-1);
      assert(!last?.retain || last.attributes, "a delta ends with a step that does nothing");
      applyDelta(copy.items, event.delta);
      for (const [key, { action, oldValue }] of event.keys) {
        assert((action === "add") !== copy.keys.has(key) && (action === "add" || oldValue === copy.keys.get(key)), `the ${action} of a key has a wrong old value`);
        if (action === "delete") copy.keys.delete(key);
        else copy.keys.set(key, keysOf(event.target).get(key));
      }
    }
    for (const root of rootsOf(doc)) {
      root.observeDeep((events) => {
        try {
          assert(events.every((event, place) => place === 0 || events[place - 1].path.length <= event.path.length), "deep events are not in the order of their depths");
          events.forEach((event) => follow(event, root));
        } catch (error) {
          complaints.push(error);
        }
      });
    }
    const choices = dice(0);
    function look(type) {
      const isKnown = copies.has(type);
      if (isKnown) sameCopy(type, copies.get(type), "beside the copy from events, a type reads");
      else copies.set(type, copyOf(type)), type.observe((event) => told.add(event));
      readsAgree(type, copies.get(type), choices);
      childrenOf(copies.get(type)).forEach(look);
    }
    rootsOf(doc).forEach(look);
    return () => {
      if (complaints.length > 0) throw complaints[0];
      assert(told.size === 0, "an observer has an event that no deep one has had");
      rootsOf(doc).forEach(look);
    };
  }

  // 3. Probes. Each gets a document, all its updates in one of the two encodings, and that encoding's functions.

  const NAMES = ["applyUpdate", "encodeStateAsUpdate", "mergeUpdates", "diffUpdate", "decodeUpdate", "encodeStateVectorFromUpdate", "parseUpdateMeta", "obfuscateUpdate", "encodeSnapshot", "decodeSnapshot"];
  const ENCODINGS = ["", "V2"].map((suffix) => ({ event: `update${suffix}`, ...Object.fromEntries(NAMES.map((name) => [name, Y[name + suffix]])) }));
  /** The client ids of a probe's document, and of one beside it. */
  const [PROBE, PEER] = [98, 99];

  function open(api, updates, options, id = PROBE) {
    const doc = new Y.Doc({ guid: "", ...options });
    doc.clientID = id;
    rootsOf(doc);
    updates.forEach((update) => api.applyUpdate(doc, update));
    return doc;
  }
  const versionOf = (vector) => sorted(Y.decodeStateVector(vector));
  const version = (doc) => versionOf(Y.encodeStateVector(doc));

  /** It reads before the transaction ends, since a receiver then cleans up styles as it sees fit. */
  function comesTo(doc, api, updates, what) {
    const copy = open(api, [], {}, PEER);
    copy.transact(() => {
      updates.forEach((update) => api.applyUpdate(copy, update));
      same([read(copy), version(copy)], [read(doc), version(doc)], `after ${what} a copy reads`);
    });
  }

  function anyOrder(doc, updates, api, choices) {
    const late = choices.shuffled([...updates, choices.pick(updates)]);
    const early = open(api, late.splice(0, choices.below(late.length)));
    const saved = api.encodeStateAsUpdate(early);
    sometimes("a state is saved while an update waits", early.store.pendingStructs !== null);
    const copy = choices.flip() ? early : open(api, [saved]);
    late.forEach((update) => api.applyUpdate(copy, update));
    // Updates of several authors may wait for each other until they are offered again: see docs/findings.md.
    if (version(doc).length > 2 && copy.store.pendingStructs) api.applyUpdate(copy, api.encodeStateAsUpdate(copy));
    same([read(copy, false), version(copy)], [read(doc, false), version(doc)], "after updates in any order a copy reads");
  }

  /** For each client, the clocks that an update has. */
  function clocksOf(api, update) {
    const structs = api.decodeUpdate(update).structs.filter((struct) => !(struct instanceof Y.Skip));
    return structs.flatMap(({ id, length }) => range(length).map((offset) => [id.client, id.clock + offset]));
  }
  const idsOf = (api, updates) => updates.flatMap((update) => clocksOf(api, update)).map(String).sort();

  function merging(doc, updates, api, choices) {
    const partial = open(api, updates.slice(0, choices.below(updates.length + 1)));
    const cuts = Y.encodeStateVector(new Map(version(doc).map(([client, clock]) => [client, choices.below(clock + 1)])));
    const overlapping = [api.encodeStateAsUpdate(doc, cuts), api.diffUpdate(api.mergeUpdates(updates), Y.encodeStateVector(partial))];
    const parts = choices.shuffled([...updates, ...overlapping.filter(choices.flip)]);
    const groups = range(3).map(() => parts.splice(0, 1 + choices.below(4))).concat([parts]).filter((group) => group.length > 0);
    const merged = groups.map((group) => api.mergeUpdates(group));
    groups.forEach((group, place) => same(idsOf(api, [merged[place]]), [...new Set(idsOf(api, group))], "a merged update has the items"));
    const gappy = choices.pick(merged);
    const [vector, from, to] = [new Map(), new Map(), new Map()];
    for (const [client, clock] of clocksOf(api, gappy)) {
      if (clock === (vector.get(client) ?? 0)) vector.set(client, clock + 1);
      from.set(client, from.get(client) ?? clock), to.set(client, clock + 1);
    }
    const meta = api.parseUpdateMeta(gappy);
    same([versionOf(api.encodeStateVectorFromUpdate(gappy)), sorted(meta.from), sorted(meta.to)], [vector, from, to].map(sorted), "an update says of its clocks");
    const known = Y.decodeStateVector(cuts);
    const unknown = (update) => clocksOf(api, update).filter(([client, clock]) => clock >= known.get(client)).map(String).sort();
    same(idsOf(api, [api.diffUpdate(gappy, cuts)]), unknown(gappy), "a diff of an update has the items");
    same(idsOf(api, [overlapping[0]]), unknown(api.encodeStateAsUpdate(doc)), "a diff of a document has the items");
    // Two merged updates that wait for each other may stay pending, so they go as one: see docs/findings.md.
    comesTo(doc, api, [api.mergeUpdates(merged)], "merged updates");
  }

  function diffs(doc, updates, api, choices) {
    const some = choices.flip() ? updates.slice(0, choices.below(updates.length)) : updates.filter(choices.flip);
    const vector = Y.encodeStateVector(open(api, some));
    const whole = choices.flip() ? api.encodeStateAsUpdate(doc) : api.mergeUpdates(updates);
    comesTo(doc, api, [...some, choices.flip() ? api.diffUpdate(whole, vector) : api.encodeStateAsUpdate(doc, vector)], "a diff");
    const [convert, other] = api === ENCODINGS[0] ? [Y.convertUpdateFormatV1ToV2, ENCODINGS[1]] : [Y.convertUpdateFormatV2ToV1, ENCODINGS[0]];
    const halves = [updates.filter((_, place) => place % 2 === 0), updates.filter((_, place) => place % 2 === 1)];
    comesTo(doc, other, [other.mergeUpdates(halves.filter((half) => half.length > 0).map((half) => convert(api.mergeUpdates(half))))], "a conversion");
  }

  function obfuscation(doc, _updates, api, choices) {
    const [whole, options] = [api.encodeStateAsUpdate(doc), { formatting: choices.flip(), subdocs: choices.flip(), yxml: choices.flip() }];
    const [copy, hidden] = [whole, api.obfuscateUpdate(whole, options)].map((update) => open(api, [update]));
    const shape = (one) => [version(one), typesIn(rootsOf(one)).map((type) => [type.constructor.name, type.length, keysOf(type).size]).sort()];
    same(shape(hidden), shape(copy), "an obfuscated document has the shape");
    const [before, after] = [copy, hidden].map((one) => print(read(one)));
    assert(!/[^\0-\x7f]|"[ab]"|"(image|of)"|"1":4\}/.test(after), `an obfuscated document gives away ${after}`);
    for (const [option, secret] of [["formatting", /"(bold|color|link|red|blue)"/], ["subdocs", /"(sub|note)"/], ["yxml", /"p"/]]) {
      same(secret.test(after), secret.test(before) && !options[option], `with ${print(options)}, whether ${secret} is kept is`);
    }
  }

  function snapshots(_doc, updates, api, choices) {
    const split = 1 + choices.below(updates.length);
    const doc = open(api, updates.slice(0, split), { gc: false });
    const [past, value, types] = [Y.snapshot(doc), read(doc, false), typesIn(rootsOf(doc)).map((type) => [type, copyOf(type)])];
    const later = updates.slice(split);
    later.forEach((update) => api.applyUpdate(doc, update));
    doc.on(api.event, (update) => later.push(update));
    editAnywhere(doc, choices);
    const [loaded, present] = [api.decodeSnapshot(api.encodeSnapshot(past)), Y.snapshot(doc)];
    assert(Y.equalSnapshots(past, loaded) && Y.equalDeleteSets(past.ds, loaded.ds), "a snapshot does not survive its encoding");
    assert(print(read(doc, false)) === print(value) || !Y.equalSnapshots(past, present), "the snapshots of different documents are equal");
    same(read(Y.createDocFromSnapshot(doc, loaded), false), value, "the document of a snapshot reads");
    const text = doc.getText("text");
    doc.transact(() => types.forEach(([type, { items, keys }]) => {
      // Within a transaction, this read splits the items where the snapshot needs it.
      text.toDelta(past);
      const then = type instanceof Y.Text ? lettersOf(type.toDelta(past)) : Y.typeListToArraySnapshot(type, past).map((item) => [item, {}]);
      const all = new Map(Object.entries(Y.typeMapGetAllSnapshot(type, past)));
      same(...[{ items: then, keys: all }, { items, keys }].map((copy) => plain(copy, () => OTHER)), "at a snapshot a type reads");
      assert(KEYS.every((key) => keys.get(key) instanceof Y.Doc || Y.typeMapGetSnapshot(type, key, past) === keys.get(key)), "at a snapshot a key has another value");
    }));
    const changes = lettersOf(text.toDelta(present, past));
    const without = (change) => shownOf(changes.filter(([item, { ychange }]) => typeof item === "string" && ychange?.type !== change));
    same([without("added"), without("removed")], [shownOf(types[0][1].items).replaceAll(OTHER, ""), text.toString()], "the changes between two snapshots give");
    const ids = (snapshot) => version(doc).flatMap(([client, clock]) => range(clock).filter((at) => Y.isDeleted(snapshot.ds, Y.createID(client, at))).map((at) => `${client} ${at}`));
    const parts = [past, ...later.map((update) => api.decodeUpdate(update))];
    same(ids({ ds: Y.mergeDeleteSets(parts.map(({ ds }) => ds)) }).sort(), [...new Set(parts.flatMap(ids))].sort(), "merged delete sets have");
    same(Y.equalDeleteSets(past.ds, present.ds), ids(past).length === ids(present).length, "whether the delete sets are equal is");
  }

  function positions(_doc, updates, api, choices) {
    const doc = open(api, [api.mergeUpdates(updates)]);
    const sequence = choices.pick([doc.getText("text"), doc.getArray("list")]);
    // Two who undo one removal each bring its letter back, and such a letter tells no place.
    const before = shownOf(itemsOf(sequence)).replace(/./g, (letter, _place, all) => (all.indexOf(letter) === all.lastIndexOf(letter) ? letter : OTHER));
    const cursors = range(4).map(() => [choices.below(before.length + 1), -choices.below(2)]).map(([at, side]) => [at, side, Y.createRelativePositionFromTypeIndex(sequence, at, side)]);
    const manager = new Y.UndoManager(sequence, { captureTimeout: ONE_STEP });
    range(2).forEach(() => editIn(sequence, choices, false));
    const after = shownOf(itemsOf(sequence));
    for (const [at, side, cursor] of cursors) {
      const parsed = Y.createRelativePositionFromJSON(Y.relativePositionToJSON(cursor));
      const sent = choices.flip() ? Y.decodeRelativePosition(Y.encodeRelativePosition(cursor)) : parsed;
      const { type, index } = Y.createAbsolutePositionFromRelativePosition(sent, doc, false);
      const keepsItsSide = (letter, place) => letter === OTHER || !after.includes(letter) || place < at === after.indexOf(letter) < index;
      assert(type === sequence && Y.compareRelativePositions(parsed, cursor) && [...before].every(keepsItsSide), `a cursor at ${at} of ${before} is at ${index} of ${after}`);
      const neighbour = before[at + side];
      assert(!neighbour || neighbour === OTHER || !after.includes(neighbour) || after[index + side] === neighbour, "a cursor has left its letter");
    }
    manager.undo();
    for (const [at, , cursor] of cursors) same(Y.createAbsolutePositionFromRelativePosition(cursor, doc).index, at, "after an undo a cursor is at");
  }

  function garbage(_doc, updates, api, choices) {
    const way = choices.pick([{}, {}, { gc: false }, { gcFilter: () => false }]);
    const doc = open(api, choices.flip() ? updates : [api.mergeUpdates(updates)], way);
    range(2).forEach(() => editAnywhere(doc, choices));
    const [list, letter] = [doc.getArray("list"), choices.token()];
    list.push([choices.pick(NESTED)(letter)]);
    list.delete(list.length - 1);
    const isKept = () => Buffer.from(api.encodeStateAsUpdate(doc)).includes(letter);
    same(isKept(), Object.keys(way).length > 0, "whether removed content is stored is");
    if (isKept()) Y.tryGc(Y.createDeleteSetFromStructStore(doc.store), doc.store, () => true);
    const { structs, ds } = api.decodeUpdate(api.encodeStateAsUpdate(doc));
    const isCollected = (struct) => struct instanceof Y.GC || struct.content instanceof Y.ContentDeleted;
    assert(structs.every((struct) => Y.isDeleted(ds, struct.id) === isCollected(struct)), "removed content is not collected");
    for (const ranges of ds.clients.values()) assert(ranges.every((one, place) => place === 0 || ranges[place - 1].clock + ranges[place - 1].len < one.clock), "a delete set is not compact");
    comesTo(doc, api, [api.encodeStateAsUpdate(doc)], "a collection");
  }

  /** What is typed in a row is stored as one item, and so is what is then removed. A text keeps no style that it does not need. */
  function compactness(_doc, _updates, api, choices) {
    const [doc, copy] = [open(api, [], { gc: choices.flip() }), open(api, [], {}, PEER)];
    doc.on(api.event, (update) => api.applyUpdate(copy, update));
    const count = (one) => api.decodeUpdate(api.encodeStateAsUpdate(one)).structs.length;
    const sequence = choices.pick([doc.getText("text"), doc.getArray("list")]);
    range(5).forEach((at) => sequence.insert(at, sequence instanceof Y.Text ? "x" : [at]));
    same([count(doc), count(copy)], [1, 1], "the items of one run are");
    while (sequence.length > 0) sequence.delete(choices.below(sequence.length), 1);
    same([count(doc), count(copy)], [1, 1], "the items of a run that was removed are");
    range(3).forEach((value) => doc.getMap("map").set("a", value));
    same([count(doc), count(copy)].map((items) => items <= 3), [true, true], "whether overwritten values are one item is");
  }

  function tidyStyles(_doc, _updates, api, choices) {
    const [doc, other] = [open(api, []), open(api, [], {}, PEER)];
    const text = doc.getText("text");
    const marks = () => Y.getTypeChildren(text).filter((item) => !item.deleted && item.content instanceof Y.ContentFormat).length;
    const exchange = () => range(2).forEach(() => [[doc, other], [other, doc]].forEach(([from, to]) => api.applyUpdate(to, api.encodeStateAsUpdate(from))));
    function needed() {
      const styles = [{}, ...itemsOf(text).map(([, style]) => style), {}];
      return styles.slice(1).flatMap((style, place) => Object.keys({ ...style, ...styles[place] }).filter((key) => print(style[key]) !== print(styles[place][key]))).length;
    }
    text.insert(0, "xyzw.");
    exchange();
    const [at, length, change] = [choices.below(2), 1 + choices.below(3), choices.pick(STYLES.slice(0, -1))];
    [text, other.getText("text")].forEach((each) => each.format(at, length, { ...change }));
    same(marks(), needed(), "the marks of one style are");
    exchange();
    assert(at > 0 || marks() < Math.max(1, 2 * needed()), "no mark is cleaned up of a style that two have set");
    for (const edit of range(3).map(() => choices.pick([format, style, type]))) {
      if (text.length > 0) edit(text, copyOf(text), choices);
      const [copy, before] = [copyOf(text), marks()];
      const removed = Y.cleanupYTextFormatting(text);
      sameCopy(text, copy, "after a clean-up a text reads");
      same(marks(), before - removed, "after a clean-up the marks are");
    }
    text.delete(0, text.length);
    same(marks(), 0, "the marks of an empty text are");
  }

  function undoing(_doc, updates, api, choices) {
    const doc = open(api, [api.mergeUpdates(updates)]);
    const [scope, outside] = choices.shuffled(rootsOf(doc));
    class Editor {}
    const origin = choices.pick(["user", new Editor()]);
    const manager = new Y.UndoManager(choices.flip() ? scope : [scope], { trackedOrigins: new Set([origin === "user" ? origin : Editor]), captureTimeout: ONE_STEP });
    const [heard, values] = [[], [deep(scope)]];
    for (const name of ["stack-item-added", "stack-item-popped"]) manager.on(name, ({ type }) => heard.push(`${name} ${type}`));
    const goesDeep = choices.flip();
    for (let steps = goesDeep ? 1 : 3; steps > 0; steps--) {
      // An undo that follows another may miss a key that one step wrote twice: see docs/findings.md.
      range(scope instanceof Y.Map && !goesDeep ? 1 : 1 + choices.below(2)).forEach(() => doc.transact(() => editIn(scope, choices, goesDeep), origin));
      if (print(deep(scope)) === print(values.at(-1))) return;
      values.push(deep(scope));
      manager.stopCapturing();
      doc.transact(() => editIn(outside, choices), origin);
    }
    const [steps, rest] = [values.length - 1, deep(outside)];
    const stands = (step, what) => same([deep(scope), deep(outside), manager.canUndo(), manager.canRedo()], [values[step], rest, step > 0, step < steps], `after ${what} the document reads`);
    range(steps).forEach((step) => (assert(manager.undo(), "an undo does nothing"), stands(steps - step - 1, "an undo")));
    assert(manager.undo() === null, "an empty stack undoes something");
    range(steps).forEach((step) => (assert(manager.redo(), "a redo does nothing"), stands(step + 1, "a redo")));
    const times = (...events) => range(steps).flatMap(() => events.map((event) => `stack-item-${event}`));
    same(heard, [...times("added undo"), ...times("added redo", "popped undo"), ...times("added undo", "popped redo")], "the manager's events are");
    manager.undo();
    stands(steps - 1, "an undo of a redo");
    comesTo(doc, api, [api.encodeStateAsUpdate(doc)], "undos and redos");
  }

  /** What a manager must leave alone: other origins, other peers, and what its options exclude. */
  function undoOptions(_doc, _updates, api, choices) {
    const [doc, peer] = [open(api, []), open(api, [], {}, choices.pick([1, PEER]))];
    const [text, list, map] = rootsOf(doc);
    const options = { ignoreRemoteMapChanges: choices.flip(), captureTransaction: ({ meta }) => !meta.has("skip"), deleteFilter: (item) => item.parent !== list };
    const manager = new Y.UndoManager(choices.flip() ? doc : [text, list], options);
    manager.addToScope([map, text]);
    const heard = [];
    for (const name of ["stack-item-updated", "stack-cleared"]) manager.on(name, () => heard.push(name));
    map.set("a", 1);
    manager.stopCapturing();
    [() => map.set("a", 2), () => text.insert(0, "xz"), () => list.push([1])].forEach((edit) => edit());
    doc.transact(() => text.insert(1, "y"), "another");
    doc.transact(({ meta }) => (meta.set("skip", true), text.insert(0, "w")));
    api.applyUpdate(peer, api.encodeStateAsUpdate(doc));
    peer.getMap("map").set("a", 3);
    api.applyUpdate(doc, api.encodeStateAsUpdate(peer), "remote");
    manager.undo();
    same([text.toString(), list.length, map.get("a"), heard.length], ["wy", 1, options.ignoreRemoteMapChanges ? 1 : 3, 2], "after an undo the document has");
    manager.addTrackedOrigin("another");
    doc.transact(() => text.delete(0, 2), "another");
    same([manager.canRedo(), manager.undoStack.length, heard.includes("stack-cleared")], [false, 2, true], "after a new edit the manager has");
    // A manager of a whole document would capture its own clearing: see docs/findings.md.
    doc.transact(() => manager.clear(), "nobody");
    manager.removeTrackedOrigin("another");
    doc.transact(() => text.insert(0, "v"), "another");
    manager.destroy();
    text.insert(0, "u");
    Y.tryGc(Y.createDeleteSetFromStructStore(doc.store), doc.store, () => true);
    same([manager.canUndo(), Buffer.from(Y.encodeStateAsUpdate(doc)).includes("y")], [false, false], "a manager that is cleared has");
  }

  function transactions(_doc, updates, api, choices) {
    const [doc, heard, sent] = [open(api, [api.mergeUpdates(updates)]), [], []];
    const before = api.encodeStateAsUpdate(doc);
    const events = ["beforeAllTransactions", "beforeTransaction", "beforeObserverCalls", "afterTransaction", "afterTransactionCleanup", api.event, "afterAllTransactions"];
    events.forEach((name) => doc.on(name, () => heard.push(name)));
    doc.on(api.event, (update, origin, _doc, { local }) => sent.push([update, origin, local]));
    same([doc.transact(() => 7), heard.splice(0)], [7, events.filter((name) => name !== api.event)], "an empty transaction gives");
    doc.transact(() => (doc.getText("text").insert(0, "x"), doc.transact(() => editIn(doc.getText("text"), choices), "inner")), "outer");
    same([[...new Set(heard)], sent.map(([, ...rest]) => rest)], [events, [["outer", true]]], "a transaction gives");
    const [, list, map] = rootsOf(doc);
    const [failing, answering] = [() => assert.fail("an observer fails"), () => map.set("a", list.length)];
    [failing, answering].forEach((observer) => list.observe(observer));
    assert.throws(() => list.push([1]), /an observer fails/);
    [failing, answering].forEach((observer) => list.unobserve(observer));
    list.push([2]);
    same([map.get("a"), sent.length], [list.length - 1, 4], "an observer that edits leaves");
    const subdocs = [];
    doc.on("subdocs", ({ added, removed, loaded }) => subdocs.push([added.size, removed.size, loaded.size]));
    const inner = new Y.Doc({ guid: "inner" });
    list.push([inner]);
    const isListed = doc.getSubdocs().has(inner) && inner.clientID === doc.clientID;
    list.delete(list.length - 1);
    same([isListed, doc.getSubdocs().has(inner), inner.isDestroyed, subdocs.slice(0, 2)], [true, false, true, [[1, 0, 1], [0, 1, 0]]], "a subdocument gives");
    assert.throws(() => list.insert(list.length + 1, [1]));
    assert.throws(() => list.insert(0, [Symbol()]));
    assert.throws(() => map.set("a", Symbol()));
    comesTo(doc, api, [before, ...sent.map(([update]) => update)], "the updates of transactions");
    assert.throws(() => list.delete(0, list.length + 1));
  }

  /** A clone has the content of its source, and a long run of edits uses the library's caches of positions. */
  function longRun(doc, _updates, api, choices) {
    const copy = open(api, []);
    const source = choices.pick([doc.getText("text"), doc.getArray("list")]);
    // The clone of a text takes the types that are embedded in it from its source: see docs/findings.md.
    if (typesIn([source]).some((part) => part instanceof Y.Text && childrenOf(copyOf(part)).length > 0)) return;
    if (print(deep(source)).includes('"sub"')) return;
    const sequence = copy.getMap("map").set("a", source.clone());
    same(shownOf(itemsOf(sequence)), shownOf(itemsOf(source)), "a clone has");
    for (let round = 0; round < 12; round++) {
      const model = copyOf(sequence);
      (sequence instanceof Y.Text ? type : splice)(sequence, model, choices);
      sameCopy(sequence, model, "one of many splices leaves");
      if (sequence instanceof Y.Array) readsAgree(sequence, model, choices);
    }
    comesTo(copy, api, [api.encodeStateAsUpdate(copy)], "many splices");
  }

  /** A type that is edited before it is inserted ends as one that is edited afterwards. */
  function preliminary(_doc, _updates, api, choices) {
    const ofTexts = [(text) => text.insert(1, "a", { bold: true }), (text) => text.format(0, 2, { color: "red" }), (text) => text.insertEmbed(1, { image: 1 }), (text) => text.applyDelta([{ insert: "b" }])];
    const ofLists = [(list) => list.push([4]), (list) => list.unshift([5]), (list) => list.insert(1, [6])];
    const ofAttributes = [(type) => type.setAttribute("a", "1"), (type) => type.removeAttribute("a")];
    const remove = (sequence) => sequence.delete(0, 1);
    const [make, menu] = choices.pick([
      [() => new Y.Text("vwxyz"), [...ofTexts, ...ofAttributes, remove]],
      [() => Y.Array.from([0, 1, 2, 3]), [...ofLists, remove]],
      [() => new Y.XmlElement("p"), [...ofAttributes, (xml) => xml.insert(0, [newElement("a")])]],
      [() => new Y.Map(), [(map) => map.set("a", 1), (map) => map.delete("a"), (map) => map.clear()]],
    ]);
    const [list, early, late, edits] = [open(api, []).getArray("list"), make(), make(), range(3).map(() => choices.pick(menu))];
    edits.forEach((edit) => edit(early));
    list.push([early, late]);
    edits.forEach((edit) => edit(late));
    same(deep(early), deep(late), "a type that was edited before it was inserted reads");
  }

  const PROBES = [preliminary, anyOrder, merging, diffs, obfuscation, snapshots, positions, garbage, compactness, tidyStyles, undoing, undoing, undoOptions, transactions, longRun];

  /** A probe depends on the updates alone, so one that has passed need not run again. */
  const passed = new Set();
  const MOST_PASSED = 100_000;

  function probesAgree(doc) {
    const logs = ENCODINGS.map((api) => [api.encodeStateAsUpdate(doc)]);
    ENCODINGS.forEach((api, place) => doc.on(api.event, (update) => logs[place].push(update)));
    let seed = 0;
    const stir = (update) => update.forEach((byte) => (seed = Math.imul(seed ^ byte, 16777619) >>> 0));
    stir(logs[0][0]);
    doc.on("update", stir);
    return () => {
      if (passed.has(seed)) return;
      const choices = dice(seed);
      const [probe, place] = [choices.pick(PROBES), choices.below(2)];
      probe(doc, logs[place], ENCODINGS[place], choices);
      if (passed.size >= MOST_PASSED) passed.clear();
      passed.add(seed);
    };
  }

  return yjsApp(Y, {
    start(doc) {
      const [text, list] = rootsOf(doc);
      text.insert(0, "xyz");
      list.push([1, 2]);
    },
    edit(doc, choices) {
      if (choices.below(4) < 3) return editAnywhere(doc, choices);
      return doc.transact(() => `together ${editAnywhere(doc, withoutIntent(choices))}, and ${editAnywhere(doc, choices)}`, "user");
    },
    views: [eventsAgree, probesAgree],
  });
}
