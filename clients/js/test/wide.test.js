// The wide menus on current releases. `../releases` finds past bugs with the same menus.

import { test } from "node:test";

import * as Automerge from "@automerge/automerge";
import * as Y from "yjs";

import { check } from "../src/index.js";
import { menus } from "./menus.js";
import { versionsOn } from "./versions.js";

const QUICK = { seed: 0, histories: 100, maxOps: 8, exhaustive: 0, saveIn: null };

test("a copy that is kept from the events of yjs stays right", () => check(menus.wide(Y, { undo: false }), QUICK));

test("a past version of automerge reads what it read then", () => check(versionsOn(Automerge), QUICK));
