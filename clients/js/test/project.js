// A user's project in a folder of its own, and test runners at work in it.

import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";

/** `register(ops)` is a wrong CRDT. */
export const REGISTER = `
  const register = (ops) => () => ({ edit(choices) { return (this.held = choices.pick(ops)); }, apply(op) { this.held = op; }, value() { return this.held; } });`;

export const sourceOf = (module) => JSON.stringify(new URL(`../src/${module}.js`, import.meta.url).href);

export function newProject(context) {
  const project = realpathSync(mkdtempSync(join(tmpdir(), "crdtcheck-")));
  context.after(() => rmSync(project, { recursive: true }));
  return project;
}

export function write(path, text) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}

/** Runs Node in `cwd`, and gives all that it printed. */
export function node(cwd, parts, variables = {}) {
  const env = { ...process.env, CI: undefined, NODE_TEST_CONTEXT: undefined, ...variables };
  const { stdout, stderr } = spawnSync(process.execPath, parts, { cwd, env, encoding: "utf8" });
  return stdout + stderr;
}

/** Writes these tests for Node's own runner into `file`, and runs them. */
export function runIn(project, tests, { file = "a.test.mjs", cwd = project, variables } = {}) {
  write(join(project, file), `import { checkNetwork } from ${sourceOf("network")}; import { test } from "node:test"; import { check } from ${sourceOf("index")}; ${REGISTER} ${tests}`);
  return node(cwd, [join(project, file)], variables);
}
