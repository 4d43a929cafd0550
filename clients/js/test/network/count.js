// `node count.js NAME RUNS` prints how often a default check of one of the setups fails, and shows the first failure.
// `CRDTCHECK_TIME=10m node count.js NAME 1` is a soak. It prints the memory in use once a minute.

import { checkNetwork } from "../../src/network.js";
import { RIGHT, WRONG } from "./setups.js";

const [name, runs = "1"] = process.argv.slice(2);
const [start, options] = RIGHT[name] ?? WRONG[name];

setInterval(() => console.log(`${name}: ${(process.memoryUsage.rss() / 2 ** 20).toFixed()} MB`), 60_000).unref();
const failures = [];
for (let run = 0; run < Number(runs); run++) await checkNetwork(start, { ...options, name, saveIn: null }).catch((error) => failures.push(error));
if (failures.length > 0) console.log(failures[0].message);
console.log(`${name}: fails in ${failures.length} of ${runs}: ${failures.map(({ law, ops, counterexample }) => `${law} ${ops}/${counterexample?.steps.length}`).join(", ")}`);
