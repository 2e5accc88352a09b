// The demo has no database server. Its statements only take time, and are traced as a driver would trace them.
import { setTimeout as sleep } from "node:timers/promises";
import { SpanKind, trace } from "@opentelemetry/api";

export async function query(statement: string, usualMs: number): Promise<void> {
  const attributes = { "db.system.name": "postgresql", "db.query.text": statement };
  const span = trace.getTracer("shop").startSpan("query", { kind: SpanKind.CLIENT, attributes });
  await sleep(usualMs * (0.6 + Math.random()));
  span.end();
}
