// Its server, on Hono. `storage` has `get` and `put`.
import { Hono } from "hono";

export async function openServer(storage) {
  let rows = (await storage.get("rows")) ?? [];
  let queue = Promise.resolve();
  async function append(notes) {
    const fresh = notes.filter((note) => !rows.some((row) => row.id === note.id));
    const longer = [...rows, ...fresh.map((note) => ({ ...note, isSent: true }))];
    if (fresh.length > 0) await storage.put("rows", longer);
    rows = longer;
  }

  const app = new Hono().onError((_error, context) => context.text("try again", 503));
  app.post("/sync", async (context) => {
    const notes = await context.req.json();
    await (queue = queue.catch(() => {}).then(() => append(notes)));
    return context.json({ rows: rows.slice(Number(context.req.query("after"))), cursor: rows.length });
  });
  return { app, list: () => rows.map((row) => row.text).sort() };
}
