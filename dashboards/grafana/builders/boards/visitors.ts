import {
  computed,
  count,
  decimal,
  LAST_SEEN,
  REQUESTS,
  ratio,
  seconds,
  text,
  VIEWS,
  VISITORS,
} from "../columns";
import type { Board } from "../dashboard";
import { linesPanel, statsPanel, tablePanel } from "../panels";

const PEOPLE = "Without bots and assets.";

export const visitors: Board = {
  name: "visitors",
  title: "Visitors",
  description: "Who came, from where, and what they looked at.",
  panels: [
    statsPanel({
      title: "Audience",
      description: PEOPLE,
      width: 24,
      query: "audience",
      columns: [
        VISITORS,
        VIEWS,
        count("sessions", "Sessions"),
        ratio("bounce_rate", "Bounce rate"),
        decimal("views_per_session", "Views per session"),
        seconds("avg_session_seconds", "Session length"),
      ],
    }),
    linesPanel({
      title: "Visitors and views",
      description: `Per hour for up to three days, per day for up to half a year; finer for short ranges. ${PEOPLE}`,
      width: 24,
      query: "visitors",
      // Visitors are counted by whole hours and days, not by Grafana's interval.
      input: { bucket_seconds: 0 },
      columns: [VISITORS, VIEWS, count("users", "Signed-in users", "orange")],
    }),
    tablePanel({
      title: "Pages",
      description: PEOPLE,
      width: 12,
      query: "pages",
      columns: [text("path", "Path"), VIEWS, VISITORS],
    }),
    tablePanel({
      title: "Sources",
      description: `Other sites that linked here. ${PEOPLE}`,
      width: 12,
      query: "referrers",
      columns: [text("referrer", "Site"), VISITORS, VIEWS],
    }),
    tablePanel({
      title: "Labels",
      description: "All requests that a label rule matched.",
      width: 12,
      query: "labels",
      columns: [text("label", "Label"), REQUESTS, count("errors", "Errors")],
    }),
    tablePanel({
      title: "Captures",
      description: "What label rules captured. Bots count as requests, not as visitors.",
      width: 12,
      query: "captures",
      columns: [
        text("label", "Label"),
        computed(text("captured", "Captures"), "arrayStringConcat(captures, ', ')"),
        REQUESTS,
        VISITORS,
      ],
    }),
    tablePanel({
      title: "Campaigns",
      description: `By utm parameters. ${PEOPLE}`,
      width: 12,
      query: "campaigns",
      columns: [
        text("source", "Source"),
        text("medium", "Medium"),
        text("campaign", "Campaign"),
        VISITORS,
        VIEWS,
      ],
    }),
    tablePanel({
      title: "Devices",
      description: PEOPLE,
      width: 12,
      query: "devices",
      columns: [text("device", "Device"), text("browser", "Browser"), text("os", "System"), VISITORS, VIEWS],
    }),
    tablePanel({
      title: "Countries",
      description: `An empty code is an unknown country. ${PEOPLE}`,
      width: 12,
      query: "countries",
      columns: [text("country", "Country"), VISITORS, VIEWS],
    }),
    tablePanel({
      title: "Bots",
      description: "Crawlers, scripts, and clients without a User-Agent.",
      width: 12,
      query: "bots",
      columns: [text("bot", "Bot"), REQUESTS, count("not_found", "Not found"), LAST_SEEN],
    }),
    tablePanel({
      title: "Top resources",
      description: "From the visit counters.",
      width: 12,
      query: "top-resources",
      columns: [
        text("resource_type", "Type"),
        text("resource_id", "Id"),
        count("visits", "Visits"),
        VISITORS,
      ],
    }),
    tablePanel({
      title: "Events",
      description: "From track(), without bots.",
      width: 12,
      query: "events",
      columns: [text("name", "Event"), count("events", "Events"), VISITORS, LAST_SEEN],
    }),
  ],
};
