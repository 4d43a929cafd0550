// The example of notes over HTTP, with one mistake planted in a copy of its source.

import { mkdirSync, readFileSync, writeFileSync } from "node:fs";

/** Each has its file, a text there, what takes its place, and the law that then fails. */
export const NOTES_MISTAKES = {
  appendsRepeats: ["server", "notes.filter((note) => !rows.some((row) => row.id === note.id))", "notes", "convergence"],
  answersBeforeStoring: ["server", 'await storage.put("rows", longer)', 'storage.put("rows", longer)', "convergence"],
  racingAppends: ["server", "(queue = queue.catch(() => {}).then(() => append(notes)))", "append(notes)", "convergence"],
  cursorBeforeRows: ["client", "await store(rows);", "store(rows).catch(() => {});", "convergence"],
  saveDoesNotWait: ["client", "flush: () => written", "flush: () => {}", "no-lost-edit"],
  saveIgnoresAborts: ["client", "flush: () => written", "flush: () => written?.catch(() => {})", "no-lost-edit"],
  sentBeforeAnswered: ["client", "const response = await", "unsent.forEach((note) => (note.isSent = true)); const response = await", "convergence"],
};

const EXAMPLE = new URL("../../examples/notes/", import.meta.url);
/** The copies must be where they find Hono. */
const COPIES = new URL("../../node_modules/.cache/notes/", import.meta.url);

export function notes(mistake) {
  const files = { client: new URL("client.js", EXAMPLE), server: new URL("server.js", EXAMPLE) };
  if (mistake) {
    const [file, right, wrong] = NOTES_MISTAKES[mistake];
    const source = readFileSync(files[file], "utf8");
    if (!source.includes(right)) throw new Error(`${file}.js lacks ${right}`);
    mkdirSync(COPIES, { recursive: true });
    writeFileSync((files[file] = new URL(`${mistake}.js`, COPIES)), source.replace(right, wrong));
  }
  return async (node) => {
    if (node.id === 0) return (await node.import(files.server)).openServer(node.disk).then(({ app, list }) => ({ fetch: app.fetch, value: list }));
    const { add, list, flush } = await (await node.import(files.client)).openNotes();
    return { edit: (choices) => ((text) => (add(text), `add ${text}`))(choices.token()), value: list, save: flush };
  };
}
