// `node pack.js FOLDER ENGINE` lays out the two npm packages in FOLDER: the client, and the engine of this platform.

import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const SYSTEMS = ["linux", "darwin"];
const PROCESSORS = ["x64", "arm64"];

const [folder, engine] = process.argv.slice(2);
const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const manifest = JSON.parse(readFileSync(here("package.json"), "utf8"));
const { version, license } = manifest;
const engineName = (system, processor) => `crdtcheck-${system}-${processor}`;

function begin(name, contents, readme) {
  const root = join(folder, name);
  mkdirSync(root, { recursive: true });
  writeFileSync(join(root, "package.json"), JSON.stringify(contents, null, 2));
  writeFileSync(join(root, "README.md"), readme);
  for (const file of ["LICENSE-MIT", "LICENSE-APACHE"]) cpSync(here(`../../${file}`), join(root, file));
  return root;
}

function layOutEngine() {
  const name = engineName(process.platform, process.arch);
  const description = `The engine of crdtcheck for ${process.platform} on ${process.arch}`;
  const libc = process.platform === "linux" ? [process.report.getReport().header.glibcVersionRuntime ? "glibc" : "musl"] : undefined;
  const contents = { name, version, description, license, os: [process.platform], cpu: [process.arch], libc, preferUnplugged: true };
  cpSync(engine, join(begin(name, contents, `# ${name}\n\n${description}. Install \`crdtcheck\`, which brings this package.\n`), "crdtcheck"));
}

/** Stock jest loads only CommonJS, so the package has each module in that form too. */
function addCommonJs(root) {
  const files = readdirSync(here("src"), { recursive: true });
  const modules = files.filter((file) => file.endsWith(".js")).map((file) => here(`src/${file}`));
  const ownUrl = ["--define:import.meta.url=ownUrl", '--banner:js="use strict"; const ownUrl = require("node:url").pathToFileURL(__filename).href;'];
  const options = ["--format=cjs", "--platform=node", "--log-level=warning", `--outdir=${join(root, "cjs")}`, ...ownUrl];
  execFileSync("npx", ["--yes", `esbuild@${manifest.devDependencies.esbuild}`, ...options, ...modules], { cwd: here("."), stdio: "inherit" });
  for (const file of files.filter((file) => file.endsWith(".d.ts"))) cpSync(here(`src/${file}`), join(root, "cjs", file));
  writeFileSync(join(root, "cjs/package.json"), '{ "type": "commonjs" }\n');
}

function layOutClient() {
  const inCommonJs = (entry) => ({ types: entry.types.replace("src", "cjs"), default: entry.default.replace("src", "cjs") });
  const entries = Object.entries(manifest.exports);
  const engines = SYSTEMS.flatMap((system) => PROCESSORS.map((processor) => [engineName(system, processor), version]));
  const contents = {
    ...manifest,
    os: SYSTEMS,
    cpu: PROCESSORS,
    exports: Object.fromEntries(entries.map(([path, entry]) => [path, { import: entry, require: inCommonJs(entry) }])),
    // For TypeScript's older module resolution, which ts-jest uses and which does not read `exports`.
    main: "./cjs/index.js",
    typesVersions: { "*": Object.fromEntries(entries.slice(1).map(([path, entry]) => [path.slice(2), [inCommonJs(entry).types]])) },
    optionalDependencies: Object.fromEntries(engines),
    files: ["src", "cjs", "LICENSE-*"],
    scripts: undefined,
    devDependencies: undefined,
  };
  const root = begin(manifest.name, contents, readFileSync(here("README.md")));
  cpSync(here("src"), join(root, "src"), { recursive: true });
  addCommonJs(root);
}

layOutEngine();
layOutClient();
