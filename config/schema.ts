import * as v from "valibot";
import { deliveryKeys } from "./sections/delivery";
import { diagnosticKeys, diagnosticRecorderKeys } from "./sections/diagnostics";
import { generalKeys } from "./sections/general";
import { inspectorKeys } from "./sections/inspector";
import { mappingKeys } from "./sections/mapping";
import { quotaKeys } from "./sections/quotas";
import { retentionKeys } from "./sections/retention";
import { spanRecorderKeys } from "./sections/span-recorders";
import { storeKeys } from "./sections/store";
import { visitorKeys } from "./sections/visitors";
import { section } from "./values";

export const configSchema = section({
  ...generalKeys,
  ...storeKeys,
  ...mappingKeys,
  ...deliveryKeys,
  ...quotaKeys,
  ...retentionKeys,
  recorders: v.optional(section({ ...spanRecorderKeys, ...diagnosticRecorderKeys }), {}),
  ...diagnosticKeys,
  ...visitorKeys,
  ...inspectorKeys,
});

/** What a user writes in a config file or passes as options. */
export type ReqhouseConfig = v.InferInput<typeof configSchema>;

/** The checked config, with defaults filled in and paths made absolute. */
export type Config = v.InferOutput<typeof configSchema> & {
  /** Where the file's relative paths start: its folder, or the working directory if there is no file. */
  baseDir: string;
};
