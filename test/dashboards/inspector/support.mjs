import { once } from "node:events";
import { createServer } from "node:net";
import { afterAll, beforeAll, onTestFinished } from "vitest";
import { serveInspector } from "../../../dist/dashboards/inspector/serve.js";
import { launchBrowser } from "../../support/browser.mjs";

export const PHONE = { viewport: { width: 360, height: 740 }, hasTouch: true, isMobile: true };

export const basic = (login) => ({ authorization: `Basic ${Buffer.from(login).toString("base64")}` });

/** An inspector for one test. */
export async function serve(config) {
  const { url, close } = await serveInspector(config, { port: 0 });
  onTestFinished(close);
  return { url, port: Number(new URL(url).port) };
}

/** A server that takes connections and never answers. */
export async function silentServer() {
  const sockets = [];
  const server = createServer((socket) => sockets.push(socket.on("error", () => {}).resume()));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  return server.address().port;
}

/**
 * Chromium for a file. The function it gives opens a page for one test; `page.problems` collects
 * script errors, dialogs and violations of the policy.
 */
export function suiteBrowser() {
  let browser;
  beforeAll(async () => {
    browser = await launchBrowser();
  });
  afterAll(() => browser?.close());
  return async (url, options) => {
    const page = await browser.newPage({ baseURL: url, viewport: { width: 1280, height: 800 }, ...options });
    onTestFinished(() => page.close());
    page.setDefaultTimeout(90_000);
    page.problems = [];
    page.on("pageerror", (error) => page.problems.push(error.message));
    page.on("dialog", (dialog) => page.problems.push(dialog.message()) && dialog.dismiss());
    page.on(
      "console",
      (line) => /Content.Security.Policy/i.test(line.text()) && page.problems.push(line.text()),
    );
    return page;
  };
}

/** Does something that leads to another address, and waits for that page. */
export async function leading(page, action) {
  const before = page.url();
  await action();
  await page.waitForURL((url) => url.href !== before);
}

export function follow(page, name, within = page) {
  return leading(page, () =>
    within
      .getByRole("link", { name, exact: typeof name === "string" })
      .first()
      .click(),
  );
}

export function overflows(page) {
  return page.evaluate(() => document.documentElement.scrollWidth > document.documentElement.clientWidth);
}
