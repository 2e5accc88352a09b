// Which rows are about one user, visitor or address.
import { hash } from "node:crypto";
import type { Store } from "../../schema/store/store";
import { storedVisitorId } from "../../schema/store/visitor-keys";
import { VISITOR_TYPE, visitorDigest } from "../../schema/visit-terms";
import { maskAddress } from "../map/visitor";
import { toWire } from "../runtime/text";

export interface Subject {
  kind: "user" | "visitor" | "ip";
  /** A visitor is 16 hex digits, and an address is canonical. */
  id: string;
}

/** SQL conditions. Tracked events have the same columns about their sender as requests. */
export interface SubjectRows {
  requests: string;
  visits: string;
}

const VISITOR_HEX = "lower(leftPad(hex(visitor), 16, '0')) AS id";

/** By hash, because ClickHouse keeps the text of a mutation in its logs and on disk. */
function equals(column: string, value: string): string {
  return `SHA256(${column}) = unhex('${hash("sha256", value)}')`;
}

function isVisitor(ids: string[]): string {
  return ids.length === 0
    ? "0"
    : `visitor_kind != 'none' AND visitor IN (${ids.map((id) => `0x${id}`).join(",")})`;
}

async function rowsOfUser(store: Store, id: string): Promise<SubjectRows[]> {
  const own = {
    requests: equals("user_id", id),
    visits: `by_type = '${VISITOR_TYPE.user}' AND ${equals("by_id", id)}`,
  };
  const sources = [
    ["request_rows", own.requests],
    ["event_rows", own.requests],
    ["visit_rows", own.visits],
  ];
  const tokens = await store.select<{ id: string }>(
    sources
      .map(
        ([table, condition]) =>
          `SELECT DISTINCT ${VISITOR_HEX} FROM ${table} WHERE visitor_kind = 'token' AND ${condition}`,
      )
      .join(" UNION DISTINCT "),
  );
  if (tokens.length === 0) return [own];
  // What another user did in the same browser is theirs.
  const byToken = isVisitor(tokens.map((token) => token.id));
  const signedOut = {
    requests: `${byToken} AND user_id = ''`,
    visits: `${byToken} AND by_type = '${VISITOR_TYPE.anonymous}'`,
  };
  // The user's own rows go last: only they lead to the tokens, which a run after an interruption has to find again.
  return [signedOut, own];
}

/** Where an address was masked or dropped, its cookieless visitors can still be told by their hash. */
async function visitorsAt(store: Store, ip: string): Promise<string[]> {
  const agents = await store.select<{ id: string; user_agent: string }>(
    `SELECT DISTINCT ${VISITOR_HEX}, user_agent FROM request_rows
    WHERE visitor_kind = 'address' AND (ip = '' OR ${equals("ip", maskAddress(ip))})`,
  );
  const idOf = (text: string): Promise<string> => storedVisitorId(store, visitorDigest(text), "address", 0);
  // A visit that names the address itself has no user agent in its hash.
  const ids = [await idOf(ip)];
  for (const { id, user_agent } of agents)
    if (id === (await idOf(`${ip} ${toWire(user_agent)}`))) ids.push(id);
  return ids;
}

/** The subject's rows, in groups that must be erased in this order. */
export async function findSubjectRows(store: Store, { kind, id }: Subject): Promise<SubjectRows[]> {
  if (kind === "user") return rowsOfUser(store, id);
  const condition =
    kind === "visitor"
      ? isVisitor([id])
      : `(${equals("ip", id)} OR ${isVisitor(await visitorsAt(store, id))})`;
  return [{ requests: condition, visits: condition }];
}
