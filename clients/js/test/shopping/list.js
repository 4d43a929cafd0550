// A shopping list, written once for any library. Each item has a name, a tick, tags and a place in the list.
// `store` has the few things that the list asks of a document: see `stores.js`.

/** Ordinary mistakes, with which every replica still agrees. Each stands beside the law that it breaks. */
export const BUGS = {
  /** An item's `tags` map is created on first use. */
  lazyTags: "no-lost-edit",
  /** To tick an item writes the whole item again. */
  tickRewrites: "no-lost-edit",
  /** Each device creates the map of items for itself. */
  startOnEach: "no-lost-edit",
  /** The order is a list of ids, and a move deletes and inserts. */
  moveReinserts: "no-duplicate",
  /** To remove an item puts a copy of the map of items without it. */
  removeCopies: "no-lost-edit",
};

export function shoppingList({ adapt, entries, put, prepend, remove }, bug) {
  function create(doc, id) {
    put(doc, ["items"], id, "Map");
    put(doc, ["items", id], "name", "Text");
    put(doc, ["items", id], "done", 0);
    if (bug !== "lazyTags") put(doc, ["items", id], "tags", "Map");
  }

  const partsOf = (doc, id) => ["name", "tags"].map((part) => entries(doc, ["items", id, part]));

  function writeAnew(doc, id, [name, tags]) {
    create(doc, id);
    prepend(doc, ["items", id, "name"], name.join(""));
    tags.forEach((tag) => put(doc, ["items", id, "tags"], tag, 1));
  }

  function add(doc, id) {
    create(doc, id);
    if (bug === "moveReinserts") prepend(doc, ["order"], id);
    return `add ${id}`;
  }

  const editsOfAnItem = [
    function type(doc, id, choices) {
      const letter = choices.token();
      prepend(doc, ["items", id, "name"], letter);
      return `type ${letter} in ${id}`;
    },
    function tag(doc, id, choices) {
      const tag = choices.token();
      if (!entries(doc, ["items", id]).includes("tags")) put(doc, ["items", id], "tags", "Map");
      put(doc, ["items", id, "tags"], tag, 1);
      return `tag ${id} with ${tag}`;
    },
    function tick(doc, id) {
      if (bug === "tickRewrites") writeAnew(doc, id, partsOf(doc, id));
      put(doc, ["items", id], "done", 1);
      return `tick ${id}`;
    },
    function move(doc, id) {
      if (bug === "moveReinserts") {
        if (entries(doc, ["order"]).includes(id)) remove(doc, ["order"], id);
        prepend(doc, ["order"], id);
      } else {
        put(doc, ["items", id], "rank", entries(doc, ["items"]).length);
      }
      return `move ${id} to the top`;
    },
    function discard(doc, id) {
      if (bug === "removeCopies") {
        const others = entries(doc, ["items"]).filter((other) => other !== id).map((other) => [other, partsOf(doc, other)]);
        put(doc, [], "items", "Map");
        others.forEach(([other, parts]) => writeAnew(doc, other, parts));
      } else {
        remove(doc, ["items"], id);
      }
      return `remove ${id}`;
    },
  ];

  return adapt({
    start(doc) {
      put(doc, [], "items", "Map");
      if (bug === "moveReinserts") put(doc, [], "order", "List");
    },
    startOnEach: bug === "startOnEach",
    edit(doc, choices) {
      const ids = entries(doc, ["items"]);
      const kind = choices.below(ids.length === 0 ? 1 : 1 + editsOfAnItem.length);
      return kind === 0 ? add(doc, choices.token()) : editsOfAnItem[kind - 1](doc, choices.pick(ids), choices);
    },
  });
}
