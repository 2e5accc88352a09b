// The API of a server bundle that finds no installed copy. What would have worked without the preload says why not.
import { isDisabled } from "../../config/environment";
import type * as real from "../api";
import { processWide } from "../runtime/process-wide";
import * as inert from "./inert";

const NEED =
  "needs the reqhouse package, which a bundle cannot hold: install it beside the entry file or in the working directory";

/** Not through `report`, whose imports from Node.js an ES module bundle cannot load. */
function sayOnce(subject: string): void {
  const said = processWide("not-installed.1", () => new Set<string>());
  if (said.has(subject) || isDisabled()) return;
  said.add(subject);
  try {
    globalThis.process.getBuiltinModule("node:fs").writeSync(2, `reqhouse: ${subject} ${NEED}\n`);
  } catch {
    // There is nowhere left to say it.
  }
}

export function notInstalled(cause: unknown): typeof inert {
  // A bundler that sets none of our export conditions brings us here in a browser too.
  if (!globalThis.process?.versions?.node) return inert;
  const visit: typeof real.visit = async (_type, _id, options) => {
    // Without the preload, no other visit would have been counted.
    if (options?.by) sayOnce("visit()");
    return false;
  };
  return {
    ...inert,
    visit,
    createClient() {
      throw new Error(`reqhouse: createClient() ${NEED}`, { cause });
    },
    ReqhouseExporter: class ReqhouseExporter extends inert.ReqhouseExporter {
      constructor() {
        super();
        sayOnce("ReqhouseExporter");
      }
    },
  };
}
