// Rows are spooled with a plain digest of the visitor, because the database may be out of reach then.
// On the way in, the digest is encrypted with the database's key, which gives a keyed hash that all writers share.
import { createCipheriv } from "node:crypto";
import { clock } from "../../config/clock";
import { DAY_MS } from "../../config/units";
import type { NativeBlock } from "../encoding/native-block";
import { VISITOR_KINDS, type VisitorKind } from "../tables";
import { LASTING_KEY, VISITOR_CIPHER } from "../visit-terms";
import { INSERT_SETTINGS, type Store } from "./store";

const BLOCK = 16;
const DIGEST = 8;
const CACHED_KEYS = 4;

const keysOfStore = new WeakMap<Store, Map<number, Buffer>>();

function keyDay(kind: VisitorKind | undefined, timestamp: number): number {
  return kind === "daily" ? Math.floor(timestamp / DAY_MS) : LASTING_KEY;
}

async function readKey(store: Store, day: number): Promise<Buffer | undefined> {
  const query = "SELECT key FROM visitor_keys WHERE day = {day:UInt32} ORDER BY created_at, key LIMIT 1";
  const [row] = await store.select<{ key: string }>(query, { day });
  return row && Buffer.from(row.key, "hex");
}

async function createKey(store: Store, day: number): Promise<Buffer> {
  const { writer } = await store.server();
  // Of the processes that race to make a key, the token lets one win. Only once a key has expired is a later token needed.
  for (const attempt of ["first", Math.floor(clock.now() / DAY_MS), clock.randomBytes(8).toString("hex")]) {
    await writer.insert({
      table: "visitor_keys",
      values: [{ day, key: clock.randomBytes(BLOCK).toString("hex") }],
      format: "JSONEachRow",
      clickhouse_settings: {
        ...INSERT_SETTINGS,
        insert_deduplication_token: `visitor-key-${day}-${attempt}`,
      },
    });
    const key = await readKey(store, day);
    if (key) return key;
  }
  throw new Error("the visitor key was stored but cannot be read back");
}

async function keyOf(store: Store, day: number): Promise<Buffer> {
  const keys = keysOfStore.get(store) ?? new Map<number, Buffer>();
  keysOfStore.set(store, keys);
  const key = keys.get(day) ?? (await readKey(store, day)) ?? (await createKey(store, day));
  if (!keys.has(day) && keys.size >= CACHED_KEYS) keys.clear();
  keys.set(day, key);
  return key;
}

/** Replaces the 8 bytes at each position, with one cipher call for all of them. */
function encryptAt(bytes: Buffer, positions: number[], key: Buffer): void {
  const blocks = Buffer.alloc(positions.length * BLOCK);
  positions.forEach((position, index) => {
    for (let at = 0; at < DIGEST; at++) blocks[index * BLOCK + at] = bytes[position + at] ?? 0;
  });
  const encrypted = createCipheriv(VISITOR_CIPHER, key, null).setAutoPadding(false).update(blocks);
  positions.forEach((position, index) => {
    for (let at = 0; at < DIGEST; at++) bytes[position + at] = encrypted[index * BLOCK + at] ?? 0;
  });
}

/** Replaces the digests in the block's own bytes. */
export async function applyVisitorKeys(
  store: Store,
  { bytes, rowCount, columnStarts }: NativeBlock,
): Promise<void> {
  const [times = 0, kinds = 0, visitors] = ["timestamp", "visitor_kind", "visitor"].map((name) =>
    columnStarts.get(name),
  );
  if (visitors === undefined) return;
  const positionsByDay = new Map<number, number[]>();
  for (let row = 0; row < rowCount; row++) {
    const kind = VISITOR_KINDS[bytes.readUInt8(kinds + row)];
    if (kind === "none") continue;
    const day = keyDay(kind, bytes.readUIntLE(times + row * 8, 6));
    if (!positionsByDay.has(day)) positionsByDay.set(day, []);
    positionsByDay.get(day)?.push(visitors + row * DIGEST);
  }
  for (const [day, positions] of positionsByDay) encryptAt(bytes, positions, await keyOf(store, day));
}

/** The `visitor_id` that a mapped row will have once it is stored. */
export async function storedVisitorId(
  store: Store,
  digest: string,
  kind: VisitorKind,
  timestamp: number,
): Promise<string> {
  const bytes = Buffer.from(digest, "hex").reverse();
  encryptAt(bytes, [0], await keyOf(store, keyDay(kind, timestamp)));
  return bytes.reverse().toString("hex");
}
