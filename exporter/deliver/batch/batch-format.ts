// A sealed batch, as it lies on disk and in Redis. Later versions must read it: docs/reliability.md describes it.
import { crc32 } from "node:zlib";
import { clock } from "../../../config/clock";
import type { Identity } from "../../../config/identity";
import { ByteWriter } from "../../../schema/encoding/byte-writer";
import type { Chunk } from "../../../schema/encoding/chunk";
import { type ProcessRow, requestRows } from "../../../schema/tables";
import { randomNonce } from "../../runtime/ids";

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

interface BatchContent extends Origin {
  chunks: Chunk[];
  isDamaged: boolean;
  process?: ProcessRow | undefined;
}

interface Manifest extends Origin {
  tables: Pick<Chunk, "table" | "columns">[];
  /** Not among the tables, since a release that does not know it must be able to deliver the batch without. */
  process?: ProcessRow | undefined;
}

/** "RQH" and the format's version. */
const MAGIC = Buffer.from("RQH\x01", "latin1");
const MAGIC_NUMBER = MAGIC.readUInt32LE();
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
  return chunks.reduce((sum, { table, starts }) => sum + (table === requestRows.name ? starts.length : 0), 0);
}

function framedSize({ starts, ends }: Chunk): number {
  return starts.reduce((sum, start, row) => sum + FRAME.body + (ends[row] as number) - start, 0);
}

/** Each row is a frame of its own, and the manifest stands at both ends, so damage costs only the rows it touches. */
export function sealBatch({ service, environment }: Origin, chunks: Chunk[], process?: ProcessRow): Batch {
  const tables = chunks.map(({ table, columns }) => ({ table, columns }));
  const manifest = Buffer.from(JSON.stringify({ service, environment, tables, process } satisfies Manifest));
  const size = chunks.reduce((sum, chunk) => sum + framedSize(chunk), 2 * (manifest.length + FRAME.body));
  const label = { sealedAt: clock.now(), id: randomNonce(), requests: countRequests(chunks), size };
  const out = new ByteWriter(size);
  const checksum = checksummer({ label, bytes: out.buffer });
  const writeFrame = (kind: number, source: Buffer, start: number, end: number): void => {
    const at = out.length;
    out.integer(MAGIC_NUMBER, 4);
    out.integer(0, 4);
    out.integer(end - start, 4);
    out.integer(kind, 1);
    out.copy(source, start, end);
    out.buffer.writeUInt32LE(checksum(at, out.length), at + FRAME.checksum);
  };
  writeFrame(MANIFEST, manifest, 0, manifest.length);
  for (const [kind, { bytes, starts, ends }] of chunks.entries())
    for (let row = 0; row < starts.length; row++)
      writeFrame(kind, bytes, starts[row] as number, ends[row] as number);
  writeFrame(MANIFEST, manifest, 0, manifest.length);
  return { label, bytes: out.bytes };
}

/** Gives every row that is intact, where it lies in the batch's bytes. */
export function openBatch(batch: Batch): BatchContent {
  const { label, bytes } = batch;
  const checksum = checksummer(batch);
  const bodies = new Map<number, Pick<Chunk, "starts" | "ends">>();
  let intactBytes = 0;
  let at = 0;
  while (at >= 0 && at + FRAME.body <= bytes.length) {
    const end = at + FRAME.body + bytes.readUInt32LE(at + FRAME.length);
    const isIntact =
      end <= bytes.length &&
      bytes.readUInt32LE(at) === MAGIC_NUMBER &&
      bytes.readUInt32LE(at + FRAME.checksum) === checksum(at, end);
    if (isIntact) {
      const kind = bytes.readUInt8(at + FRAME.kind);
      if (!bodies.has(kind)) bodies.set(kind, { starts: [], ends: [] });
      bodies.get(kind)?.starts.push(at + FRAME.body);
      bodies.get(kind)?.ends.push(end);
      intactBytes += end - at;
    }
    at = isIntact ? end : bytes.indexOf(MAGIC, at + 1);
  }
  const manifest = bodies.get(MANIFEST);
  if (!manifest) return { service: "", environment: "", chunks: [], isDamaged: true };
  const { tables, ...origin }: Manifest = JSON.parse(
    bytes.toString("utf8", manifest.starts[0], manifest.ends[0]),
  );
  const chunks = tables.flatMap((table, kind) => {
    const rows = bodies.get(kind);
    return rows ? [{ ...table, bytes, ...rows }] : [];
  });
  return { ...origin, chunks, isDamaged: intactBytes !== label.size };
}

/** With the batch's random id in every checksum, recorded text cannot pass for a frame. */
function checksummer({ label, bytes }: Batch): (frameStart: number, frameEnd: number) => number {
  const seed = crc32(label.id);
  const { buffer, byteOffset } = bytes;
  return (start, end) =>
    crc32(new Uint8Array(buffer, byteOffset + start + FRAME.length, end - start - FRAME.length), seed);
}
