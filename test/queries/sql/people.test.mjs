import { beforeAll, describe, expect, test } from "vitest";
import { sandbox, suiteSandbox } from "../../support/sandbox.mjs";
import { seedRequests } from "../../support/seed.mjs";
import { DAY, HOUR, MINUTE, REQUESTS, START, seedTraffic } from "../../support/traffic.mjs";
import {
  ask,
  bucketTime,
  distinct,
  expectDescending,
  expectRows,
  iso,
  isView,
  rounded,
  sum,
  tally,
  visitorCount,
} from "./counting.mjs";

const box = suiteSandbox();
beforeAll(() => seedTraffic(box));

const perPerson = (requests) =>
  tally(
    requests,
    ({ truth }) => ({ number: truth.number }),
    (own) => ({ own }),
  ).map(({ own }) => own);
const audience = (group) => ({
  visitors: visitorCount(group),
  views: group.length,
  example_request_id: group.at(-1).truth.id,
});

function sessionsOf(requests, gap) {
  return perPerson(requests).flatMap((own) => {
    const sessions = [];
    own.forEach((request, at) => {
      if (at === 0 || request.timestamp - own[at - 1].timestamp > gap) sessions.push([]);
      sessions.at(-1).push(request);
    });
    return sessions;
  });
}

/** Tries every start, and from each takes the earliest action that fits the next step. */
function depthOf(own, steps, window) {
  const actions = own.flatMap(({ timestamp, truth, events }) =>
    [truth.label, ...events.map(({ name }) => name)].map((name) => ({ name, timestamp })),
  );
  const depths = actions.map((first, at) =>
    first.name === steps[0]
      ? actions
          .slice(at)
          .reduce(
            (depth, { name, timestamp }) =>
              depth + (name === steps[depth] && timestamp - first.timestamp <= window),
            0,
          )
      : 0,
  );
  return Math.max(...depths);
}

describe.each([
  [{}, isView],
  [{ include_bots: true }, ({ truth }) => !truth.isAsset],
  [{ include_assets: true, service: "shop" }, ({ truth, service }) => !truth.bot && service === "shop"],
])("with %j", (filter, counts) => {
  const views = REQUESTS.filter(counts);
  const run = (name, input) => ask(box, name, { ...filter, ...input });

  test("visitors", async () => {
    const expected = tally(
      views,
      ({ timestamp }) => ({ time: bucketTime(timestamp - (timestamp % DAY)) }),
      (group) => ({
        visitors: visitorCount(group),
        users: distinct(
          group.filter(({ userId }) => userId),
          ({ userId }) => userId,
        ),
        views: group.length,
      }),
    );
    expect(await run("visitors")).toMatchObject(expected);
  });

  test("pages, however their paths were spelled", async () => {
    const expected = tally(views, ({ truth }) => ({ path: truth.path }), audience);
    const rows = await run("pages");
    expectRows(rows, expected, "path");
    expectDescending(rows, "views");
    expect(await run("pages", { path: "/café" })).toEqual(expected.filter(({ path }) => path === "/café"));
  });

  test.each([
    ["referrers", {}, ({ referrer }) => referrer && { referrer }],
    ["campaigns", {}, ({ campaign }) => campaign && { source: "mail", medium: "", campaign }],
    ["countries", {}, ({ country }) => ({ country })],
    ["devices", {}, ({ device, browser, os }) => ({ device, browser, os })],
    ["devices", { by: "device" }, ({ device }) => ({ device, browser: "", os: "" })],
  ])("%s %j", async (name, input, keyOf) => {
    const fitting = views.filter(({ truth }) => keyOf(truth));
    const rows = await run(name, input);
    expectRows(
      rows,
      tally(fitting, ({ truth }) => keyOf(truth), audience),
      ...Object.keys(keyOf(fitting[0].truth)),
    );
    expectDescending(rows, "visitors");
  });

  test.each([
    [undefined, 30 * MINUTE],
    ["2m", 2 * MINUTE],
  ])("sessions and audience with a gap of %s", async (gap_seconds, gap) => {
    const sessions = sessionsOf(views, gap).sort(([one], [other]) => other.timestamp - one.timestamp);
    const seconds = (session) => (session.at(-1).timestamp - session[0].timestamp) / 1000;
    const expected = sessions.map((session) => ({
      started: iso(session[0].timestamp),
      seconds: seconds(session),
      views: session.length,
      entry: session[0].truth.path,
      exit: session.at(-1).truth.path,
      bounce: session.length === 1,
      user_id: session.at(-1).userId,
      referrer: session[0].truth.referrer,
      example_request_id: session[0].truth.id,
    }));
    expect(await run("sessions", { gap_seconds })).toMatchObject(expected);
    expect(await run("sessions", { gap_seconds, limit: 7 })).toMatchObject(expected.slice(0, 7));
    const bounces = sum(expected, ({ bounce }) => bounce);
    expect(await run("audience", { gap_seconds })).toEqual([
      {
        visitors: visitorCount(views),
        views: views.length,
        sessions: sessions.length,
        bounces,
        bounce_rate: rounded(bounces / sessions.length),
        views_per_session: rounded(views.length / sessions.length, 2),
        avg_session_seconds: rounded(sum(sessions, seconds) / sessions.length, 1),
      },
    ]);
  });

  test.each([
    [["product", "cart", "purchase"], DAY],
    [["purchase", "cart"], HOUR],
    [["product", "product", "product", "nothing"], 10 * MINUTE],
  ])("funnel through %j", async (steps, window) => {
    const depths = perPerson(views).map((own) => depthOf(own, steps, window));
    const reached = steps.map((_, at) => sum(depths, (depth) => depth > at));
    const expected = steps.map((name, at) => ({
      step: at + 1,
      name,
      visitors: reached[at],
      conversion: rounded(reached[at] / reached[0]),
      step_conversion: rounded(reached[at] / reached[Math.max(at - 1, 0)]),
    }));
    expect(await run("funnel", { steps, window_seconds: window / 1000 })).toEqual(expected);
    expect(await run("funnel", { steps: steps.join(), window_seconds: window / 1000 })).toEqual(expected);
  });

  test.each([
    ["", 1],
    ["week", 7],
  ])("cohorts by %j in Tehran", async (period, days) => {
    // Day 4 after the epoch was a Monday.
    const periodOf = ({ timestamp }) => Math.floor((timestamp + 3.5 * HOUR - 4 * DAY) / (days * DAY));
    const seen = perPerson(views).map((own) => [...new Set(own.map(periodOf))]);
    const returns = seen.flatMap((periods) => periods.map((later) => ({ first: periods[0], later })));
    const keyOf = ({ first, later }) => ({
      cohort: iso((first * days + 4) * DAY).slice(0, 10),
      period: later - first,
    });
    const expected = tally(returns, keyOf, (group) => {
      const cohort_size = sum(seen, ([first]) => first === group[0].first);
      return { visitors: group.length, cohort_size, retention: rounded(group.length / cohort_size) };
    });
    expectRows(await run("cohorts", { period, tz: "Asia/Tehran" }), expected, "cohort", "period");
  });
});

test("bots", async () => {
  const expected = tally(
    REQUESTS.filter(({ truth }) => truth.bot),
    ({ truth }) => ({ bot: truth.bot }),
    (group) => ({
      requests: group.length,
      not_found: sum(group, ({ status }) => status === 404),
      last_seen: iso(group.at(-1).timestamp),
    }),
  );
  expectRows(await ask(box, "bots"), expected, "bot");
});

test("events", async () => {
  const tracked = REQUESTS.filter(({ events, truth }) => events.length > 0 && !truth.bot);
  const expected = tally(
    tracked,
    ({ events }) => ({ name: events[0].name }),
    (group) => ({ events: group.length, visitors: visitorCount(group) }),
  );
  expectRows(await ask(box, "events"), expected, "name");
});

test("top-resources", async () => {
  const expected = tally(
    REQUESTS.filter(({ visits }) => visits.length > 0),
    ({ visits }) => ({ resource_type: "product", resource_id: visits[0].resourceId }),
    (group) => ({
      visits: group.length,
      visitors: distinct(group, ({ userId, truth }) => userId || truth.number),
      last_seen: iso(group.at(-1).timestamp),
    }),
  );
  expectRows(await ask(box, "top-resources"), expected, "resource_id");
  expect(await ask(box, "top-resources", { type: "article" })).toEqual([]);
});

describe("journey", () => {
  const own = (number) => REQUESTS.filter(({ truth }) => truth.number === number && !truth.isAsset);
  const steps = (requests) =>
    requests.flatMap(({ truth, events, userId }) => [
      { kind: "request", path: truth.path, user_id: userId, request_id: truth.id },
      ...events.map((event) => ({ kind: "event", ...event, request_id: truth.id })),
    ]);

  test("of a user with a token begins before the sign-in", async () => {
    expect(own(6)[0].userId).toBe("");
    expect(await ask(box, "journey", { user: "user-6" })).toMatchObject(steps(own(6)));
    const early = own(6).filter(({ timestamp }) => timestamp < START + 5 * DAY);
    expect(await ask(box, "journey", { user: "user-6", to: START + 5 * DAY })).toMatchObject(steps(early));
  });

  test("of a user without a token does not, but that of the visitor does", async () => {
    expect(own(8)[0].userId).toBe("");
    const rows = await ask(box, "journey", { user: "user-8" });
    expect(rows).toMatchObject(steps(own(8).filter(({ userId }) => userId)));
    const visitor = { user: undefined, visitor: rows[0].visitor_id };
    expect(await ask(box, "journey", visitor)).toMatchObject(steps(own(8)));
    expect(await ask(box, "journey", { ...visitor, limit: 3 })).toMatchObject(steps(own(8)).slice(-3));
  });

  test("never holds what another user did with the same token", async () => {
    const shared = sandbox();
    const requests = ["", "ann", "bob"].map((userId, at) => ({
      userId,
      timestamp: START + at,
      visitorToken: "a".repeat(32),
    }));
    await seedRequests(shared, requests, { visitors: { cookie: true } });
    expect(await ask(shared, "journey", { user: "ann" })).toMatchObject([
      { user_id: "" },
      { user_id: "ann" },
    ]);
  });
});
