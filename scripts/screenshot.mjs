// Takes the README's picture of a running inspector: node scripts/screenshot.mjs URL FILE
import { launchBrowser } from "../test/support/browser.mjs";

const [url, path] = process.argv.slice(2);
if (!url || !path) {
  console.error("Usage: node scripts/screenshot.mjs URL FILE");
  process.exit(2);
}

const browser = await launchBrowser();
try {
  const page = await browser.newPage({ viewport: { width: 1360, height: 900 }, deviceScaleFactor: 1.5 });
  const response = await page.goto(url);
  if (!response.ok()) throw new Error(`${url} answered ${response.status()}`);
  await page.screenshot({ path });
} finally {
  await browser.close();
}
