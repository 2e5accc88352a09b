// From facts to rows. The rules are compiled once; no step does I/O or reads the clock.
import type { Config } from "../../config/schema";
import type { RequestRow } from "../../schema/tables";
import type { RequestFacts } from "../runtime/facts";
import { requestId } from "../runtime/ids";
import type { RequestEvent } from "../runtime/rows";
import { fromWire, NO_TEXTS } from "../runtime/text";
import { activityMapper } from "./activity";
import { parseAgent } from "./agent";
import { clientResolver } from "./client-address";
import { isAsset, isLongLived, isXhr, mediaType } from "./content";
import { entryRowsOf, payloadRowOf } from "./details";
import { durationTagger } from "./duration-tags";
import { endpointNamer } from "./endpoint";
import { ignoreTest } from "./ignore";
import { findLabel } from "./labels";
import { LIMITS, limitRequest } from "./limits";
import { secretRemover } from "./redaction/redact";
import { referrerHost, requestOrigin } from "./site";
import { splitTarget } from "./target";
import { findTraits } from "./traits";
import { visitorMapper } from "./visitor";

/** Gives undefined for a request that leaves nothing to store. */
export type Mapper = (facts: RequestFacts) => RequestEvent | undefined;

export function createMapper(config: Config): Mapper {
  const removeSecrets = secretRemover(config);
  const isIgnored = ignoreTest(config.ignore);
  const resolveClient = clientResolver(config.trustProxy);
  const mapVisitor = visitorMapper(config);
  const nameEndpoint = endpointNamer();
  const tagDuration = durationTagger(config.durationTags);
  const addActivity = activityMapper(config);

  return (facts) => {
    removeSecrets(facts);
    const { identity, method, route, status, headers } = facts;
    const target = fromWire(facts.target);
    const parts = splitTarget(target);
    const { path, query } = parts;
    const ignored = isIgnored({ method, path, query, route, status, headers });
    if (ignored && facts.events.length === 0 && facts.visits.length === 0) return undefined;

    const client = resolveClient(facts);
    const visitor = mapVisitor(facts, client);
    const origin = requestOrigin(facts, client.viaProxy);
    const userAgent = fromWire(facts.header("user-agent"));
    const agent = parseAgent(userAgent.slice(0, LIMITS.userAgent));
    const referrer = fromWire(facts.header("referer"));
    const responseType = mediaType(facts.responseType);
    const label = findLabel(config.labels, method, target);
    const timing = timingOf(facts);
    const durationUs = Math.round((facts.durationMs ?? 0) * 1000);
    const ownTrace =
      facts.traceId.endsWith(facts.nonce) && facts.traceId === requestId(facts.timestamp, facts.nonce);

    const request: RequestRow = {
      timestamp: facts.timestamp,
      nonce: facts.nonce,
      visitor: visitor.visitor,
      visitor_kind: visitor.visitor_kind,
      foreign_trace: ownTrace ? "" : facts.traceId,
      own_trace: ownTrace,
      source: facts.source,
      service: identity.service,
      environment: identity.environment,
      release: identity.release,
      hostname: identity.hostname,
      duration_us: durationUs,
      timing,
      method,
      endpoint: route || (ignored ? "" : nameEndpoint(path, status)),
      scheme: origin.scheme,
      host: origin.host,
      port: origin.port,
      http_version: facts.httpVersion,
      path,
      query,
      routed: route !== "",
      params: facts.params ?? NO_TEXTS,
      status,
      aborted: facts.aborted,
      is_xhr: isXhr(facts),
      is_asset: isAsset(path, responseType),
      request_type: mediaType(facts.header("content-type")),
      request_bytes: facts.requestBytes,
      response_type: responseType,
      response_bytes: facts.responseBytes,
      accept_language: facts.header("accept-language"),
      accept_encoding: facts.header("accept-encoding"),
      ip: visitor.ip,
      country: visitor.country,
      user_agent: userAgent,
      is_bot: agent.isBot,
      bot_name: agent.botName,
      browser: agent.browser,
      os: agent.os,
      device: agent.device,
      referrer,
      referrer_host: referrerHost(referrer, origin.host),
      user_id: facts.userId,
      cookies: visitor.cookies,
      label: label?.rule.label ?? "",
      captures: label?.captures ?? [],
      traits: findTraits(config.traits, target, parts),
      duration_tags: timing === "timed" ? tagDuration(durationUs / 1000) : [],
      tags: facts.tags ?? NO_TEXTS,
      query_count: facts.queryCount,
      repeated_queries: facts.repeatedQueries,
      db_us: facts.dbMs * 1000,
      cache_reads: facts.cacheReads,
      cache_hits: facts.cacheHits,
      call_count: facts.callCount,
      call_us: facts.callMs * 1000,
      view_us: facts.viewMs * 1000,
      exception_type: facts.exceptionType,
      truncated: facts.truncated,
    };
    limitRequest(facts, request);

    const event: RequestEvent = ignored
      ? {}
      : { request, entries: entryRowsOf(facts, request), payload: payloadRowOf(facts, request) };
    addActivity(event, facts, request, label);
    return event;
  };
}

function timingOf(facts: RequestFacts): RequestRow["timing"] {
  if (facts.durationMs === undefined) return "unknown";
  return isLongLived(facts) ? "long_lived" : "timed";
}
