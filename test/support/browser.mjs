import { chromium } from "playwright-core";
import { systemProgram } from "./programs.mjs";

const QUIET = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--no-proxy-server",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
];

/** The system's Chromium, able to reach loopback and nothing else. */
export function launchBrowser() {
  return chromium.launch({ executablePath: systemProgram("chromium"), args: QUIET });
}
