import type { IncomingMessage, ServerResponse } from "node:http";
import type { Config } from "../../config/schema";
import { type InspectorOptions, NOT_FOUND, refusalOf, refuse } from "./access";
import type { Site } from "./site";

interface Inspector {
  /** Never throws. */
  answer(request: IncomingMessage, response: ServerResponse): void;
  close(): Promise<void>;
}

/** The pages, and with them hono, load when the first request is let in. */
export function createInspector(config: Config, options: InspectorOptions): Inspector {
  let site: Site | undefined;

  async function admit(request: IncomingMessage, response: ServerResponse): Promise<void> {
    try {
      const refusal = await refusalOf(request, options);
      if (refusal) return refuse(response, refusal);
      site ??= (require("./site") as typeof import("./site")).createSite(config, options);
      await site.listener(request, response);
    } catch (error) {
      options.report(error);
      refuse(response, NOT_FOUND);
    }
  }

  return {
    answer: (request, response) => void admit(request, response).catch(options.report),
    close: async () => site?.close(),
  };
}
