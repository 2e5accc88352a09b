// The routes, and what every answer has in common.
import type { IncomingMessage, ServerResponse } from "node:http";
import { getRequestListener } from "@hono/node-server";
import { type Context, Hono } from "hono";
import type { Config } from "../../config/schema";
import type { InspectorOptions } from "./access";
import { ASSETS } from "./assets";
import { endpointPage, endpointsPage } from "./pages/endpoints";
import { exceptionPage, exceptionsPage } from "./pages/exceptions";
import { journeyPage } from "./pages/journey";
import { overviewPage } from "./pages/overview";
import { missingPage, problemPage } from "./pages/problem";
import { cachePage, callsPage, logsPage, queriesPage, recorderPage } from "./pages/recorders";
import { requestPage } from "./pages/request";
import { countLive, requestsPage } from "./pages/requests";
import { savedCsv, savedListPage, savedQueryPage } from "./pages/saved";
import { visitorsPage } from "./pages/visitors";
import { loadNavigation, type Navigation, type Page, renderPage } from "./parts/layout";
import { Source } from "./source";
import { View } from "./view";

export interface Site {
  listener(request: IncomingMessage, response: ServerResponse): Promise<void>;
  close(): Promise<void>;
}

/** `name` is the route's parameter, where it has one. */
const PAGES: Record<string, (view: View, name: string) => Promise<Page>> = {
  "/": overviewPage,
  "/requests": requestsPage,
  "/requests/:name": requestPage,
  "/endpoints": endpointsPage,
  "/endpoints/one": endpointPage,
  "/visitors": visitorsPage,
  "/visitors/journey": journeyPage,
  "/queries": queriesPage,
  "/exceptions": exceptionsPage,
  "/exceptions/one": exceptionPage,
  "/logs": logsPage,
  "/cache": cachePage,
  "/calls": callsPage,
  "/recorders/:name": recorderPage,
  "/saved": savedListPage,
  "/saved/:name": savedQueryPage,
};

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "connect-src 'self'",
  // For users' avatars.
  "img-src 'self' https: http:",
  "form-action 'self'",
  "base-uri 'none'",
  "frame-ancestors 'none'",
];

const HEADERS = {
  "content-security-policy": POLICY.join("; "),
  "x-content-type-options": "nosniff",
  "referrer-policy": "no-referrer",
  "cross-origin-resource-policy": "same-origin",
  "x-robots-tag": "noindex",
  "cache-control": "no-store",
};

export function createSite(config: Config, { base, report }: InspectorOptions): Site {
  const source = new Source(config);
  const settings = { source, base, pageSize: config.inspector.pageSize };
  const viewOf = (context: Context): View => new View(settings, new URL(context.req.url));
  const nameOf = (context: Context): string => context.req.param("name") ?? "";
  const show = (context: Context, view: View, page: Page, navigation?: Navigation): Response =>
    context.html(renderPage(view, page, navigation), page.status ?? 200);

  const app = new Hono({ strict: false }).basePath(base);
  app.use(async (context, next) => {
    for (const [name, value] of Object.entries(HEADERS)) context.header(name, value);
    if (/^(GET|HEAD)$/.test(context.req.method)) return next();
    return context.text("The inspector only reads.\n", 405, { allow: "GET, HEAD" });
  });
  for (const { path, type, body } of Object.values(ASSETS)) {
    const headers = { "content-type": type, "cache-control": "private, max-age=31536000, immutable" };
    app.get(path, (context) => context.body(body, 200, headers));
  }
  app.get("/live", async (context) => context.json({ count: await countLive(viewOf(context)) }));
  app.get("/saved/:name/csv", async (context) =>
    context.body(await savedCsv(viewOf(context), nameOf(context)), 200, {
      "content-type": "text/csv; charset=utf-8",
      "content-disposition": `attachment; filename="${nameOf(context).replace(/[^\w.-]/g, "_")}.csv"`,
    }),
  );
  for (const [path, load] of Object.entries(PAGES)) {
    app.get(path, async (context) => {
      const view = viewOf(context);
      view.checkScope();
      const [page, navigation] = await Promise.all([load(view, nameOf(context)), loadNavigation(view)]);
      return show(context, view, page, navigation);
    });
  }
  app.notFound((context) => show(context, viewOf(context), missingPage("There is no such page")));
  app.onError((error, context) => {
    const page = problemPage(error);
    if (page.status === 500) report(error);
    return show(context, viewOf(context), page);
  });

  return {
    // The globals are the app's, and the host name only stands in for a missing Host header.
    listener: getRequestListener(app.fetch, { overrideGlobalObjects: false, hostname: "localhost" }),
    close: () => source.close(),
  };
}
