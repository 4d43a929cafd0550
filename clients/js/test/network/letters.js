// A right peer with a set of letters, from which tests make others.

import "../../src/network.js";

export const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** `vary` gets its node and its parts, and gives methods to add or replace. `load` gives what it has stored. */
export const letters = (vary = () => ({}), load = (node) => node.disk.get("set")) => async (node) => {
  const [set, linked] = [new Set(await load(node)), new Set()];
  const take = (more) => {
    const size = set.size;
    more.forEach((letter) => set.add(letter));
    if (set.size > size) linked.forEach((to) => node.send(to, set));
  };
  const peer = {
    edit: (choices) => (take([choices.token()]), "add"),
    value: () => set,
    connected: (to) => (linked.add(to), node.send(to, set)),
    disconnected: (to) => linked.delete(to),
    receive: (_from, more) => take(more),
    save: () => node.disk.put("set", set),
  };
  return { ...peer, ...(await vary(node, peer, take)) };
};
