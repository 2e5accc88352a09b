import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";

interface Asset {
  type: string;
  body: string;
  /** Changes with the body, so a browser may keep what it has fetched. */
  path: string;
}

function asset(name: string, type: string, files = [name]): Asset {
  const body = files.map((file) => readFileSync(join(__dirname, "assets", file), "utf8")).join("\n");
  const version = createHash("sha256").update(body).digest("hex").slice(0, 10);
  return { type: `${type}; charset=utf-8`, body, path: `/assets/${version}/${name}` };
}

const STYLES = ["base", "layout", "parts", "tables", "charts", "request"].map((name) => `${name}.css`);

export const ASSETS = {
  styles: asset("inspector.css", "text/css", STYLES),
  script: asset("live.js", "text/javascript"),
  icon: asset("icon.svg", "image/svg+xml"),
};
