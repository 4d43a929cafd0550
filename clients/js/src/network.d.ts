import type { Choices, Options } from "./index.js";

export { CheckError, excuse, sometimes } from "./index.js";

/** Its calls finish when the search decides, and in order unless `concurrentDisk` is set. A write is durable once its promise has resolved. */
export interface Disk {
  /** A copy of what was put there, or `undefined`. */
  get(key: string): Promise<any>;
  /** The value is copied with `structuredClone`. */
  put(key: string, value: unknown): Promise<void>;
  remove(key: string): Promise<void>;
  /** Makes all of these writes or none. A value of `undefined` removes its key. */
  write(entries: Iterable<[key: string, value: unknown]>): Promise<void>;
  /** In order. */
  keys(): Promise<string[]>;
}

/** What a peer is given when it starts, and again after each crash. */
export interface Node {
  id: number;
  /** 0 at first, and 1 after the first restart. */
  life: number;
  /** The message is copied with `structuredClone`, and dropped if the link is down. It prints as its `label`, if it has one. */
  send(to: number, message: unknown): void;
  disk: Disk;
  /** A real folder, which is empty at first. After a crash it is a copy of the last life's, at another path. */
  readonly dir: string;
  /** This life's own copy of a module, and of all that it imports. It takes a URL, a path from the calling file, or a package's name. It needs esbuild. */
  import(module: string | URL): Promise<any>;
}

/** The methods of a peer that are about its links. */
export interface Link {
  receive(from: number, message: any): unknown;
  connected?(to: number): unknown;
  disconnected?(to: number): unknown;
}

/** Any method may return a promise. */
export interface Peer extends Partial<Link> {
  /** Says what it did, or gives nothing if it made no edit. It draws before its first await. A server has none. */
  edit?(choices: Choices): unknown;
  /** It may await reads of its storage, but no message. A peer without it is a relay, which no law compares. */
  value?(): unknown;
  /** Answers the requests of every node's `fetch`, at node 0. It may be the `fetch` of a Hono app, or an Express app. */
  fetch?: ((request: Request) => Response | Promise<Response>) | { handle: Function; use: Function };
  /** Takes the sockets of every node's `WebSocket`, at node 0, as a server of the package `ws` does. */
  websocket?(socket: any, request: any): unknown;
  /** The next message for `to`, if there is one. Most peers call `node.send` instead. */
  poll?(to: number): unknown;
  /** Once it has resolved to anything but `false`, all that the peer showed when it was called must survive a crash. */
  save?(): unknown;
  /** Stops in good order. Once it has resolved it promises what a `save` does, and the node restarts. */
  shutdown?(): unknown;
  /** Throws to fail, or returns `false` or its objection. */
  invariant?(): unknown;
  /** Frees what it holds, after a crash or a history. Nothing that it does reaches a disk or a link. */
  dispose?(): unknown;
}

export interface NetworkOptions extends Pick<Options, "name" | "laws" | "replicas" | "seed" | "time" | "histories" | "maxOps" | "hangLimit" | "saveIn" | "ignore"> {
  /** A star is around node 0. The default is a mesh. */
  topology?: "mesh" | "star" | "line";
  /** The nodes that are tabs of one device, such as `[[1, 2]]`. They share storage, channels, locks and a clock. */
  devices?: number[][];
  /** A link that is up may lose, repeat and reorder messages. */
  lossy?: boolean;
  /** A node may crash, and restart from its disk. By default it does if some peer has `save` or uses its disk. */
  crashes?: boolean;
  /** As `crashes`, and the disk may also be an older copy, or empty. */
  backups?: boolean;
  /** For how many virtual milliseconds a message or a disk call may be pending. The default is 200. */
  maxDelay?: number;
  /** For how long a link or a disk may stall, as "5s" or in milliseconds. The default is "30s", and 0 turns stalls off. */
  maxStall?: string | number;
  /** By how much a node's `Date` may be off, as "5s" or in milliseconds. The default is "30s", and with 0 all clocks agree. */
  clockSkew?: string | number;
  /** A call of a disk may fail. From then on, an uncaught error at that node is its crash. It is on unless `crashes` is `false`. */
  diskErrors?: boolean;
  /** Promises that what a peer has shown for so long, such as "5s", survives a crash. A stall or an error of its disk suspends that. */
  autosave?: string | number;
  /** Calls of a disk that overlap finish in any order, as with a pool of connections, object storage or files. */
  concurrentDisk?: boolean;
  /** How much virtual time the nodes get to agree at the end, in whole seconds. By default they get two minutes, and up to a day if they do little. */
  settleTime?: string;
  /** How many messages may go one way over one link while no time passes. The default is 1,000, and 100 more for each edit. */
  messageLimit?: number;
}

/** Rejects with a `CheckError` if a law fails or nothing could be tested. */
export function checkNetwork(start: (node: Node) => Peer | Promise<Peer>, options?: NetworkOptions): Promise<void>;

/** A `WebSocket` class whose sockets go to the node `server`, whatever their URL. Spread `link` into the peer. */
export function webSocketClient(node: Node, server?: number): { WebSocket: any; link: Link };

/** Calls `onConnection` as a server of the package `ws` does. Spread `link` into the peer. */
export function webSocketServer(node: Node, onConnection: (socket: any, request: any) => unknown): { link: Link };

/** What a `Repo` takes as `network` and `storage`. Spread `link` into the peer. */
export function automergeRepoAdapters(node: Node): { network: any; storage: any; link: Link };
