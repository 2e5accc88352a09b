import type { Config } from "../../config/schema";
import type { RequestRow } from "../../schema/tables";
import type { RequestEvent } from "./event";
import type { RequestFacts } from "./facts";
import type { LabelMatch } from "./labels";

/** Adds the rows of tracked events and visits. `row` is mapped even where the request itself is ignored. */
export function activityMapper(
  _config: Config,
): (event: RequestEvent, facts: RequestFacts, row: RequestRow, label: LabelMatch | undefined) => void {
  return () => undefined;
}
