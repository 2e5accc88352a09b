import { shared } from "../../runtime/current";
import type { RequestState } from "../../runtime/unit-of-work";

/** Where the public call finds the recorder, also from a second copy of this package. Empty while that is off. */
export const sink = shared as {
  captureException?: (state: RequestState, error: unknown, tags: Record<string, unknown> | undefined) => void;
};
