import type { Library } from "../../exporter/sources/coverage/library";
import type { State } from "../../exporter/sources/coverage/states";
import type { Project } from "./project";

const SET_ROUTE =
  'import { setRoute } from "reqhouse"; and in each handler: setRoute("/users/:id", req.params);';

function spanLine({ name, system }: Library, project: Project): string {
  const attributes = `{ "db.system.name": "${system?.source.split("|")[0] ?? name}", "db.query.text": sql }`;
  return (
    `${project.install("@opentelemetry/api")}, import { trace } from it, and around each query: ` +
    `const span = trace.getTracer("db").startSpan("query", { attributes: ${attributes} }); ` +
    "try { return await run(sql); } finally { span.end(); }"
  );
}

export function keepOutOfBundle({ name, packages = [name] }: Library, project: Project): string {
  if (project.dependency("next", true))
    return `in next.config: serverExternalPackages: ${JSON.stringify(packages)}`;
  return `keep it out of the bundle, as with esbuild ${packages.map((each) => `--external:${each}`).join(" ")}`;
}

export function fixFor(library: Library, state: State, project: Project): string {
  const { name, kind, versions, instrumentation, fix } = library;
  if (kind === "framework") return fix ?? SET_ROUTE;
  if (state === "bundled") return keepOutOfBundle(library, project);
  if (versions)
    return project.install(`${name}@${Number.isFinite(versions[1]) && versions[1] ? versions[1] : "latest"}`);
  if (fix) return fix;
  if (!instrumentation) return spanLine(library, project);
  const [source, className] = instrumentation;
  return `${project.install(source)}, and in a file that node loads with --require: new (require("${source}").${className})();`;
}
