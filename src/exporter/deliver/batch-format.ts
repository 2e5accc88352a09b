// A sealed batch, as it lies on disk and in Redis. Later versions must read it: docs/reliability.md describes it.
import { crc32 } from "node:zlib";
import type { Identity } from "../../config/identity";
import type { Chunk } from "../../schema/row-binary";
import { requestRows } from "../../schema/tables";
import { randomNonce } from "../ids";
import { chunkOf, rowsOf } from "./chunks";

export type Origin = Pick<Identity, "service" | "environment">;

/** What a batch's name says, so that it is known without reading the batch and survives any damage to it. */
export interface BatchLabel {
  sealedAt: number;
  id: string;
  requests: number;
  size: number;
}

export interface Batch {
  label: BatchLabel;
  bytes: Buffer;
}

export interface BatchContent extends Origin {
  chunks: Chunk[];
  isDamaged: boolean;
}

interface Manifest extends Origin {
  tables: Pick<Chunk, "table" | "columns">[];
}

/** "RQH" and the format's version. */
const MAGIC = Buffer.from("RQH\x01", "latin1");
const FRAME = { checksum: 4, length: 8, kind: 12, body: 13 } as const;
/** The kind of any other frame is the position of its row's table in the manifest. */
const MANIFEST = 255;

export function batchName({ sealedAt, id, requests, size }: BatchLabel): string {
  return `${sealedAt}-${id}-${requests}-${size}.v1`;
}

export function parseBatchName(name: string): BatchLabel | undefined {
  const [, sealedAt, id, requests, size] = /^(\d{1,15})-([0-9a-f]{16})-(\d+)-(\d+)\.v1$/.exec(name) ?? [];
  return id ? { sealedAt: Number(sealedAt), id, requests: Number(requests), size: Number(size) } : undefined;
}

export function countRequests(chunks: Chunk[]): number {
  return chunks.find(({ table }) => table === requestRows.name)?.offsets.length ?? 0;
}

/** Each row is a frame of its own, and the manifest stands at both ends, so damage costs only the rows it touches. */
export function sealBatch({ service, environment }: Origin, chunks: Chunk[]): Batch {
  const tables = chunks.map(({ table, columns }) => ({ table, columns }));
  const manifest = Buffer.from(JSON.stringify({ service, environment, tables } satisfies Manifest));
  const size = chunks.reduce(
    (sum, chunk) => sum + chunk.bytes.length + chunk.offsets.length * FRAME.body,
    2 * (manifest.length + FRAME.body),
  );
  const label = { sealedAt: Date.now(), id: randomNonce(), requests: countRequests(chunks), size };
  const seed = checksumSeed(label);
  const bytes = Buffer.allocUnsafe(size);
  let at = 0;
  const writeFrame = (kind: number, body: Buffer): void => {
    const end = at + FRAME.body + body.length;
    bytes.set(MAGIC, at);
    bytes.writeUInt32LE(body.length, at + FRAME.length);
    bytes[at + FRAME.kind] = kind;
    bytes.set(body, at + FRAME.body);
    bytes.writeUInt32LE(crc32(bytes.subarray(at + FRAME.length, end), seed), at + FRAME.checksum);
    at = end;
  };
  writeFrame(MANIFEST, manifest);
  for (const [kind, chunk] of chunks.entries()) for (const row of rowsOf(chunk)) writeFrame(kind, row);
  writeFrame(MANIFEST, manifest);
  return { label, bytes };
}

/** Gives every row that is intact. */
export function openBatch({ label, bytes }: Batch): BatchContent {
  const seed = checksumSeed(label);
  const bodies: Buffer[][] = [];
  let intactBytes = 0;
  let at = 0;
  while (at >= 0 && at + FRAME.body <= bytes.length) {
    const end = at + FRAME.body + bytes.readUInt32LE(at + FRAME.length);
    const isIntact =
      end <= bytes.length &&
      bytes.readUInt32LE(at) === MAGIC.readUInt32LE() &&
      bytes.readUInt32LE(at + FRAME.checksum) === crc32(bytes.subarray(at + FRAME.length, end), seed);
    if (isIntact) {
      const kind = bytes.readUInt8(at + FRAME.kind);
      bodies[kind] ??= [];
      bodies[kind].push(bytes.subarray(at + FRAME.body, end));
      intactBytes += end - at;
    }
    at = isIntact ? end : bytes.indexOf(MAGIC, at + 1);
  }
  const manifest = bodies[MANIFEST]?.[0];
  if (!manifest) return { service: "", environment: "", chunks: [], isDamaged: true };
  const { tables, ...origin }: Manifest = JSON.parse(String(manifest));
  return {
    ...origin,
    chunks: tables.flatMap((table, kind) => (bodies[kind] ? [chunkOf(table, bodies[kind])] : [])),
    isDamaged: intactBytes !== label.size,
  };
}

/** With the batch's random id in every checksum, recorded text cannot pass for a frame. */
function checksumSeed({ id }: BatchLabel): number {
  return crc32(id);
}
