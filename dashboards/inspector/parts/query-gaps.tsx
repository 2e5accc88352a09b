import { QUERIES_OFF } from "../../../schema/tables";
import { useView } from "../view";
import { Notice } from "./blocks";

export const NOT_RECORDED = "not recorded";

/** Names the services in scope whose queries are missing, and why. */
export function QueryGapsNotice() {
  const causes = [...useView().queryGaps.causes];
  if (causes.length === 0) return null;
  const named = causes.map(([service, gaps]) => {
    const reasons = gaps.map((gap) => (gap === QUERIES_OFF ? "the recorder is off" : `through ${gap}`));
    return `${service} (${reasons.join(", ")})`;
  });
  return (
    <Notice>
      Queries are {NOT_RECORDED} for {named.join(" and ")}. <code>reqhouse doctor</code> says what to do.
    </Notice>
  );
}
