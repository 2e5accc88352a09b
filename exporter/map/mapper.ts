// From facts to rows. The rules are compiled once; no step changes its input, keeps state, does I/O or reads the clock.
import { withOperation } from "../../config/route-selector";
import type { Config } from "../../config/schema";
import type { RequestRow, Rows } from "../../schema/tables";
import { type Facts, headerOf, type Remains } from "../runtime/facts";
import { requestId } from "../runtime/ids";
import { fromWire, NO_TEXTS } from "../runtime/text";
import { eventRowsOf, visitOfRule } from "./activity";
import { parseAgent } from "./agent";
import { clientResolver } from "./client-address";
import { isAsset, isLongLived, isXhr, mediaType } from "./content";
import { countryFinder } from "./country";
import { entryRowsOf, payloadRowOf } from "./details";
import { durationTagger } from "./duration-tags";
import type { History } from "./history";
import { ignoreTest } from "./ignore";
import { findLabel } from "./labels";
import { LIMITS, Limiter } from "./limits";
import { withoutAddressCopies } from "./redaction/address-copies";
import { createRedactor } from "./redaction/redact";
import { mayBeRefusal } from "./refusals";
import { remainsKeeper } from "./remains";
import { referrerHost, requestSite } from "./site";
import { splitTarget } from "./target";
import { bestFit, isCatchAll } from "./templates";
import { findTraits } from "./traits";
import { cookieKeeper, identifyVisitor } from "./visitor";
import { visitRowsOf } from "./visits";

export interface Mapped extends Rows {
  remains?: Remains | undefined;
}

/** Gives undefined for a request that leaves nothing to store. */
export type Mapper = (facts: Facts, history: History) => Mapped | undefined;

export function createMapper(config: Config): Mapper {
  const redact = createRedactor(config);
  const isIgnored = ignoreTest(config.ignore);
  const resolveClient = clientResolver(config.trustProxy);
  const findCountry = countryFinder(config);
  const keepCookies = cookieKeeper(config);
  const remainsOf = remainsKeeper(config);
  const tagDuration = durationTagger(config.durationTags);

  return (given, history) => {
    const redacted = redact(given, history.secretRoutes);
    const client = resolveClient(redacted);
    const facts = config.visitors.ip === "whole" ? redacted : withoutAddressCopies(redacted, client.ip);
    const visitor = identifyVisitor(config, facts, client.ip);
    const limit = new Limiter(facts.truncated);
    if (facts.only === "visits") return { visits: visitRowsOf(config, facts, facts.visits, visitor, limit) };
    if (facts.only === "entries") {
      const entries = entryRowsOf(facts, { method: facts.method, endpoint: facts.route }, limit);
      return { entries, remains: remainsOf(given, facts, facts.route, client.ip) };
    }

    const { identity, method, status, headers } = facts;
    const target = fromWire(facts.target);
    const parts = splitTarget(target);
    const { path, query } = parts;
    const route = routeOf(facts, path, history);
    const ignored = isIgnored({ method, path, query, route: route || facts.route, status, headers });
    if (ignored && facts.events.length === 0 && facts.visits.length === 0) return undefined;

    const endpoint = ignored ? "" : route || history.pathNames.nameOf(path, status);
    const site = requestSite(facts, client.viaProxy);
    const userAgent = fromWire(headerOf(facts, "user-agent"));
    const agent = parseAgent(userAgent.slice(0, LIMITS.userAgent));
    const referrer = fromWire(headerOf(facts, "referer"));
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
      method: limit.text("method", method, LIMITS.name),
      endpoint: limit.text("endpoint", withOperation(endpoint, facts.operation), LIMITS.value),
      scheme: site.scheme,
      host: site.host,
      port: site.port,
      http_version: facts.httpVersion,
      path: limit.text("path", path, LIMITS.target),
      query: limit.text("query", query, LIMITS.target),
      routed: route !== "",
      params: limit.map("params", facts.params ?? NO_TEXTS),
      status,
      aborted: facts.aborted,
      is_xhr: isXhr(facts),
      is_asset: isAsset(path, responseType),
      request_type: mediaType(headerOf(facts, "content-type")),
      request_bytes: facts.requestBytes,
      response_type: responseType,
      response_bytes: facts.responseBytes,
      accept_language: limit.text("accept_language", headerOf(facts, "accept-language"), LIMITS.name),
      accept_encoding: limit.text("accept_encoding", headerOf(facts, "accept-encoding"), LIMITS.name),
      ip: visitor.ip,
      country: findCountry(facts, client),
      user_agent: limit.text("user_agent", userAgent, LIMITS.userAgent),
      is_bot: agent.isBot,
      bot_name: agent.botName,
      browser: agent.browser,
      os: agent.os,
      device: agent.device,
      referrer: limit.text("referrer", referrer, LIMITS.target),
      referrer_host: referrerHost(referrer, site.host),
      user_id: limit.text("user_id", facts.userId, LIMITS.name),
      cookies: limit.map("cookies", keepCookies(facts)),
      label: label?.rule.label ?? "",
      captures: limit.captures(label?.captures),
      traits: limit.map("traits", findTraits(config.traits, target, parts)),
      duration_tags: timing === "timed" ? tagDuration(durationUs / 1000) : [],
      tags: limit.map("tags", facts.tags ?? NO_TEXTS),
      query_count: facts.queryCount,
      repeated_queries: facts.repeatedQueries,
      db_us: facts.dbMs * 1000,
      cache_reads: facts.cacheReads,
      cache_hits: facts.cacheHits,
      call_count: facts.callCount,
      call_us: facts.callMs * 1000,
      view_us: facts.viewMs * 1000,
      exception_type: limit.text("exception_type", facts.exceptionType, LIMITS.name),
      truncated: limit.truncated,
    };

    // An ignored request still has its tracked events and visits stored.
    const rows: Mapped = ignored
      ? {}
      : { request, entries: entryRowsOf(facts, request, limit), payload: payloadRowOf(facts, request) };
    if (facts.events.length > 0) rows.events = eventRowsOf(facts, request, limit);
    const byRule = !ignored && label && visitOfRule(config, request, label);
    const visits = byRule ? [byRule, ...facts.visits] : facts.visits;
    if (visits.length > 0) rows.visits = visitRowsOf(config, facts, visits, visitor, limit);
    if (facts.mayResume && !ignored) rows.remains = remainsOf(given, facts, request.endpoint, client.ip);
    return rows;
  };
}

function routeOf(facts: Facts, path: string, history: History): string {
  if (facts.route !== "" && !isCatchAll(facts.route)) return facts.route;
  return (mayBeRefusal(facts) && bestFit(history.routes.get(facts.identity.service) ?? [], path)) || "";
}

function timingOf(facts: Facts): RequestRow["timing"] {
  if (facts.durationMs === undefined) return "unknown";
  return isLongLived(facts) ? "long_lived" : "timed";
}
