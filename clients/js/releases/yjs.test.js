import assert from "node:assert/strict";
import { test } from "node:test";

import { menus } from "../test/menus.js";
import { foundAndMended } from "./mended.js";

const both = (menu, releases, more) => Promise.all(releases.map(async (name) => menu(await import(name), more)));

test("issue 500: two undos leave a map empty", async () => {
  const [broken, mended] = await both(menus.map, ["yjs-13-5-51", "yjs-13-5-52"]);
  const found = await foundAndMended(broken, mended, { laws: ["undo-restores"], histories: 3_000, withoutKnownBugs: false });
  assert(found.ops <= 5);
});

test("issue 606: a reloaded text loses a style", async () => {
  const [broken, mended] = await both(menus.richText, ["yjs-13-6-10", "yjs-13-6-11"], { undo: false, loadsFirst: true });
  const found = await foundAndMended(broken, mended, { laws: ["reload"], replicas: 1, histories: 5_000, maxOps: 16 });
  assert(found.ops <= 5);
});

test("issue 457: an event's path counts several items as one", async () => {
  const [broken, mended] = await both(menus.wide, ["yjs-13-6-15", "yjs-13-6-16"], { undo: false });
  const found = await foundAndMended(broken, mended, { laws: ["invariant"], histories: 300 });
  assert(found.ops <= 2);
});
