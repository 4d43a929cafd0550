// localStorage: https://html.spec.whatwg.org/multipage/webstorage.html. A write is durable at once.

/**
 * @param {import("./browser.js").Browser} browser
 * @returns {unknown}
 */
export function storageOf(browser) {
  const { life, disk, device } = browser;
  const { items } = device;

  /**
   * @param {string | null} key `null` stands for all.
   * @param {string | null} newValue
   */
  const change = (key, newValue) => {
    const [before, oldValue] = [new Map(items), key === null ? null : (items.get(key) ?? null)];
    if (life.isDead || life.hasStopped || (key === null ? items.size === 0 : oldValue === newValue)) return;
    if (key === null) items.clear();
    else if (newValue === null) items.delete(key);
    else items.set(key, newValue);
    const words = `localStorage ${key === null ? "clear" : `${newValue === null ? "remove" : "set"} ${JSON.stringify(key)}`}`;
    life.transcribe("write", () => (newValue === null ? words : `${words} = ${newValue}`));
    disk.noteWrite(words, () => (items.clear(), before.forEach((value, key) => items.set(key, value))));
    for (const tab of [...device.tabs].filter((tab) => tab !== browser && tab.hasListeners)) {
      const event = Object.assign(new Event("storage"), { key, oldValue, newValue, storageArea: tab.global("localStorage") });
      tab.life.soon(() => `hears of ${words} by r${life.id}`, () => tab.dispatch(event));
    }
  };

  const methods = {
    get length() {
      return items.size;
    },
    key: (/** @type {number} */ index) => [...items.keys()][index] ?? null,
    getItem: (/** @type {unknown} */ key) => items.get(String(key)) ?? null,
    setItem: (/** @type {unknown} */ key, /** @type {unknown} */ value) => change(String(key), String(value)),
    removeItem: (/** @type {unknown} */ key) => change(String(key), null),
    clear: () => change(null, null),
  };
  const isItem = (/** @type {string | symbol} */ key) => typeof key === "string" && !(key in methods) && items.has(key);
  return new Proxy(Object.create(methods), {
    get: (storage, key) => (isItem(key) ? items.get(String(key)) : storage[key]),
    set: (_storage, key, value) => (methods.setItem(key, value), true),
    has: (storage, key) => isItem(key) || key in storage,
    deleteProperty: (_storage, key) => (methods.removeItem(key), true),
    ownKeys: () => [...items.keys()].filter(isItem),
    getOwnPropertyDescriptor: (_storage, key) => (isItem(key) ? { value: items.get(String(key)), writable: true, enumerable: true, configurable: true } : undefined),
  });
}
