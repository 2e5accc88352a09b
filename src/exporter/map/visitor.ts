import { hash } from "node:crypto";
import type { Config } from "../../config/schema";
import type { RequestRow } from "../../schema/tables";
import type { Client } from "./client-address";
import type { RequestFacts } from "./facts";
import { NO_TEXTS } from "./text";

export type Visitor = Pick<RequestRow, "visitor" | "visitor_kind" | "ip" | "country" | "cookies">;

/** Who sent the request, as far as the config lets us keep that. */
export function visitorMapper(_config: Config): (facts: RequestFacts, client: Client) => Visitor {
  return (facts, { ip }) => ({
    visitor: hash("sha1", `${ip} ${facts.header("user-agent")}`).slice(0, 16),
    visitor_kind: "address",
    ip,
    country: "",
    cookies: NO_TEXTS,
  });
}
