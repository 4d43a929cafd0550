// The app, as it is shipped: notes in IndexedDB, which it pushes and pulls over HTTP.
const outcome = (target, success, failure) => new Promise((resolve, reject) => {
  target.addEventListener(success, () => resolve(target.result));
  target.addEventListener(failure, () => reject(target.error));
});

export async function openNotes() {
  const opening = indexedDB.open("app");
  opening.onupgradeneeded = () => opening.result.createObjectStore("notes", { keyPath: "id" });
  const db = await outcome(opening, "success", "error");
  const stored = await outcome(db.transaction("notes").objectStore("notes").getAll(), "success", "error");
  const notes = new Map(stored.map((note) => [note.id, note]));

  function store(changed) {
    const transaction = db.transaction("notes", "readwrite");
    changed.forEach((note) => transaction.objectStore("notes").put(note));
    return outcome(transaction, "complete", "abort");
  }
  async function sync() {
    const unsent = [...notes.values()].filter((note) => !note.isSent);
    const response = await fetch(`/sync?after=${localStorage.getItem("cursor") ?? 0}`, { method: "POST", body: JSON.stringify(unsent) });
    const { rows, cursor } = await response.json();
    await store(rows);
    localStorage.setItem("cursor", cursor);
    rows.forEach((note) => notes.set(note.id, note));
  }
  const trySync = () => void sync().catch(() => {});
  addEventListener("online", trySync);
  setInterval(trySync, 5_000);

  let written;
  function add(text) {
    const note = { id: crypto.randomUUID(), text };
    notes.set(note.id, note);
    written = Promise.all([written, store([note])]);
    trySync();
  }
  return { add, flush: () => written, list: () => [...notes.values()].map((note) => note.text).sort() };
}
