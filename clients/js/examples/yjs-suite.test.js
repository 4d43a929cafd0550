import { check } from "crdtcheck";
import { test } from "node:test";
import * as Y from "yjs";

import { suite } from "./yjs-suite.js";

test("yjs keeps its promises", () => check(suite(Y)));
