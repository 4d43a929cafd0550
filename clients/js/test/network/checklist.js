// A checklist whose peers send each other all their rows. Leave out each line that names a mistake, and what remains is right.

/** Each with the law that it breaks. */
export const CHECKLIST_MISTAKES = { noTombstones: "no-resurrection", saveForgetsTicks: "durability", saveForgetsRemovals: "durability" };

/** A row only ever moves on through these stages, so the later of two wins. */
const [OPEN, TICKED, REMOVED] = [0, 1, 2];

export const checklist = (mistake) => async (node) => {
  const [rows, linked] = [new Map(await node.disk.get("rows")), new Set()];
  const shown = () => [...rows].filter(([, stage]) => stage !== REMOVED).sort();
  const sendAll = () => linked.forEach((to) => node.send(to, [...rows]));
  return {
    edit(choices) {
      const stage = choices.pick([OPEN, TICKED, REMOVED]);
      const item = stage === OPEN ? choices.token() : choices.pick(shown().filter((row) => row[1] < stage))[0];
      rows.set(item, stage);
      if (mistake === "noTombstones" && stage === REMOVED) rows.delete(item);
      sendAll();
      return `${["add", "tick", "remove"][stage]} ${item}`;
    },
    connected: (to) => (linked.add(to), node.send(to, [...rows])),
    disconnected: (to) => linked.delete(to),
    receive(_from, theirs) {
      const news = theirs.filter(([item, stage]) => stage > (rows.get(item) ?? -1));
      news.forEach(([item, stage]) => rows.set(item, stage));
      if (news.length > 0 || theirs.length < rows.size) sendAll();
    },
    save() {
      const forgotten = { saveForgetsTicks: TICKED, saveForgetsRemovals: REMOVED }[mistake];
      return node.disk.put("rows", [...rows].map(([item, stage]) => [item, stage === forgotten ? OPEN : stage]));
    },
    value: shown,
  };
};
