// What the tabs of one device share. It lasts for one history, through their crashes.

import { Misuse } from "../errors.js";
import { Locks } from "./locks.js";

export class Device {
  /**
   * The browsers of those of its nodes that are alive.
   * @type {Set<import("./browser.js").Browser>}
   */
  tabs = new Set();
  /**
   * What `localStorage` holds.
   * @type {Map<string, string>}
   */
  items = new Map();
  /** @type {Set<import("./channels.js").Listener>} */
  channels = new Set();
  locks = new Locks();
  /**
   * That of fake-indexeddb, once a tab has asked for it.
   * @type {any}
   */
  factory;
  /** How many transactions wait for their commits. */
  commits = 0;
  /** How many milliseconds its wall clock is ahead. */
  skew = 0;
}

/**
 * Gives, for each node, the number of its device: that of its first tab.
 * @param {{ devices?: unknown, replicas?: number, backups?: boolean }} options
 * @returns {(id: number) => number}
 */
export function devicesOf({ devices = [], replicas = 3, backups }) {
  const ids = Array.isArray(devices) && devices.every(Array.isArray) ? devices.flat() : [NaN];
  if (!ids.every((id) => Number.isInteger(id) && id >= 0 && id < replicas) || new Set(ids).size < ids.length) {
    throw new Misuse(`devices must list the tabs of each device, such as [[1, 2]], and name each node below replicas, which is ${replicas}, at most once`);
  }
  if (backups && ids.length > 0) throw new Misuse("a backup is of one node's disk, and tabs share theirs; use either backups or devices");
  return (id) => /** @type {number[][]} */ (devices).find((tabs) => tabs.includes(id))?.[0] ?? id;
}
