// Calls every export from inside a browser or edge bundle, and leaves the results in `outcome`.
import * as reqhouse from "reqhouse";

async function callAll() {
  reqhouse.tag({ plan: "pro" });
  reqhouse.identify(7);
  reqhouse.redact("secret");
  reqhouse.captureException(new Error("declined"));
  reqhouse.recordCacheRead("prices", true);
  reqhouse.track("purchase");
  const mail = reqhouse.defineRecorder({ kind: "mail" });
  mail.record({ name: "receipt" });
  const exporter = new reqhouse.ReqhouseExporter(reqhouse.defineConfig({}));
  const exported = await new Promise((resolve) => exporter.export([{}], resolve));
  await exporter.forceFlush();
  await exporter.shutdown();
  return {
    kind: mail.kind,
    exported,
    measured: reqhouse.measure("pricing", () => 5),
    visited: await reqhouse.visit("product", 1, { by: "192.0.2.1" }),
    client: await Promise.resolve().then(reqhouse.createClient).catch(String),
  };
}

globalThis.outcome = callAll();
