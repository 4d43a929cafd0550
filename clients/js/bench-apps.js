// What a default check of a small yjs app gets through: `models/benches/apps/run`. The argument names the app.

import * as Y from "yjs";

import { check } from "./src/index.js";
import { yjsApp } from "./src/yjs.js";

const APPS = {
  "yjs-key": {
    start: (doc) => doc.getMap("map").set("key", -1),
    edit(doc, choices) {
      const number = choices.below(4);
      doc.getMap("map").set("key", number);
      return `set ${number}`;
    },
  },
  "yjs-text": {
    start: (doc) => doc.getText("text").insert(0, "x"),
    edit(doc, choices) {
      const text = doc.getText("text");
      const isRemoval = text.length > 0 && choices.below(3) === 2;
      const index = choices.below(text.length + (isRemoval ? 0 : 1));
      if (isRemoval) text.delete(index, 1);
      else text.insert(index, choices.pick(["a", "b"]));
      return `${isRemoval ? "remove" : "type"} at ${index}`;
    },
  },
};

// The undo of yjs has known bugs, and a check ends early once it has met one.
await check(yjsApp(Y, { ...APPS[process.argv[2]], undo: false }), { saveIn: null });
