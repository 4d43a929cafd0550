// `node count.js LIBRARY RUNS` prints how often a default check finds each bug in up to 4 ops, and passes the right list.
// `CRDTCHECK_TIME=10m node count.js LIBRARY soak` checks only the right list, once.

import { check } from "../../src/index.js";
import { BUGS, shoppingList } from "./list.js";
import { stores } from "./stores.js";

const [library, runs] = process.argv.slice(2);

async function count(bug, isRight) {
  let right = 0;
  for (let run = 0; run < (Number(runs) || 1); run++) {
    const error = await check(shoppingList(stores[library], bug), { saveIn: null }).catch((error) => error);
    if (isRight(error)) right++;
    else console.log(error ?? `${bug} was missed`);
  }
  console.log(`${library}: ${bug ? `${bug} is found` : "the right list passes"} in ${right} of ${Number(runs) || 1}`);
}

for (const [bug, law] of runs === "soak" ? [] : Object.entries(BUGS)) await count(bug, (error) => error?.law === law && error.ops <= 4);
await count(undefined, (error) => error === undefined);
