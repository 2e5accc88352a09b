import {
  captureException,
  defineRecorder,
  identify,
  measure,
  recordCacheRead,
  redact,
  tag,
  track,
  visit,
} from "reqhouse";

const mail = defineRecorder({ kind: "mail" });

export function callAll() {
  tag({ plan: "pro" });
  identify(7);
  redact("DE0212030");
  captureException(new RangeError("declined DE0212030"));
  recordCacheRead("prices", true);
  mail.record({ name: "receipt" });
  track("purchase");
  visit("product", 1);
  return measure("pricing", () => 5);
}
