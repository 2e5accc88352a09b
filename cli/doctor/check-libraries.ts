// Each library that the project depends on or a process has loaded. What a process says counts over what is expected.
import type { Config } from "../../config/schema";
import { LIBRARIES } from "../../exporter/sources/coverage/libraries";
import type { Library } from "../../exporter/sources/coverage/library";
import { isGap, type State, stateByVersion, switchedOffBy } from "../../exporter/sources/coverage/states";
import type { Finding } from "./finding";
import { fixFor, keepOutOfBundle } from "./library-fixes";
import type { Project } from "./project";
import type { ServiceRecord, Traffic } from "./stored";

type Recorders = Config["recorders"];

interface Use {
  state: State;
  version: string;
}

/** What shows that the app has mended a gap in its own way. */
const PROOF: Partial<Record<Library["kind"], [keyof Traffic, string]>> = {
  framework: ["routed", "requests have routes"],
  logger: ["logs", "requests have log lines"],
  driver: ["queries", "no process has loaded it, and requests have queries"],
};

function declaredUse(library: Library, project: Project, recorders: Recorders | undefined): Use | undefined {
  const { name, kind, versions, packages = [name], adapters, instrumentation, lastMajor, needs } = library;
  // A framework that builds the app is often a development dependency. An unsupported driver there is a test's.
  const declared = packages.find((each) =>
    project.dependency(each, kind === "framework" && Boolean(versions)),
  );
  if (!declared || adapters?.some((adapter) => project.dependency(adapter, true))) return undefined;
  const versioned = library.files ? declared : name;
  const asked = /^[\^~=]?(\d+\.\d+\.\d+)/.exec(project.dependency(versioned, true) ?? "")?.[1];
  const version = project.installedVersion(versioned) ?? asked ?? "";
  if (lastMajor && Number.parseInt(version, 10) > lastMajor) return undefined;
  if (recorders && switchedOffBy(library, recorders)) return { state: "off", version };
  if (needs && !project.dependency(needs, true)) return { state: "unsupported", version };
  const state = stateByVersion(library, version);
  return {
    state: isGap(state) && instrumentation && project.dependency(instrumentation[0]) ? "app_spans" : state,
    version,
  };
}

function reportedUse({ name }: Library, { reports }: ServiceRecord): Use | undefined {
  const uses = reports.flatMap(({ libraries, versions }) =>
    libraries[name] ? [{ state: libraries[name] as State, version: versions[name] ?? "" }] : [],
  );
  return uses.find(({ state }) => isGap(state)) ?? uses[0];
}

function whyNot({ versions, needs }: Library, state: State): string {
  if (state === "bundled") return "it is bundled into the app, where no hook reaches it";
  if (!versions) return "it is not supported";
  if (state === "unsupported") return `it is supported only with ${needs}`;
  const last = Number.isFinite(versions[1]) ? versions[1] : "the latest";
  return `the supported versions are ${versions[0]} to ${last}`;
}

/** For a supported library that the project depends on, and of which the processes show no sign. */
function doubt(
  library: Library,
  { traffic, reports }: ServiceRecord,
  project: Project,
): Pick<Finding, "status" | "detail" | "fix"> {
  const { kind, isOurs, needs } = library;
  // Those with `needs` have no routes on their dev servers.
  const isDevServer = needs && !reports.some(({ environment }) => environment === "production");
  if (kind === "framework" && traffic?.unrouted && !isDevServer) {
    const detail = "no hook has reached it, as happens in a bundle, and no request has a route";
    return { status: "not recorded", detail, fix: fixFor(library, "bundled", project) };
  }
  if (isOurs || kind === "logger") return { status: "recorded" };
  const advice = kind === "framework" ? "" : `; if the app has used it, ${keepOutOfBundle(library, project)}`;
  return { status: "unknown", detail: `no process has loaded it so far${advice}` };
}

function judge(library: Library, record: ServiceRecord, project: Project, declared?: Use): Finding[] {
  const reported = reportedUse(library, record);
  const use = reported ?? declared;
  if (!use) return [];
  const { name, kind } = library;
  const subject = { area: kind, name, version: use.version || declared?.version, service: record.service };
  if (use.state === "off")
    return [{ ...subject, status: "not recorded", detail: 'its recorder is off in "recorders"' }];
  if (use.state === "app_spans")
    return [{ ...subject, status: "recorded", detail: "through the app's own OpenTelemetry spans" }];

  const [figure, proof] = PROOF[kind] ?? [];
  const hasProof = Boolean(figure && record.traffic?.[figure]);
  const isUnseen = !reported && record.reports.length > 0;
  if (!isGap(use.state))
    return [
      { ...subject, ...(isUnseen && !hasProof ? doubt(library, record, project) : { status: "recorded" }) },
    ];
  const detail = whyNot(library, use.state);
  // It may be there for the browser alone.
  if (kind === "api" && isUnseen) return [{ ...subject, status: "unknown", detail }];
  if (hasProof && (kind !== "driver" || isUnseen))
    return [
      {
        ...subject,
        status: kind === "framework" ? "recorded" : "unknown",
        detail: `${detail}, but ${proof}`,
      },
    ];
  return [{ ...subject, status: "not recorded", detail, fix: fixFor(library, use.state, project) }];
}

/** `recorders` is absent if the config is broken. Only the project's own service has its dependencies. */
export function checkLibraries(
  record: ServiceRecord,
  project: Project,
  isOwn: boolean,
  recorders?: Recorders,
): Finding[] {
  const all = LIBRARIES.map((library) => ({
    library,
    findings: judge(library, record, project, isOwn ? declaredUse(library, project, recorders) : undefined),
  }));
  const isListed = (name: string): boolean => all.some(({ findings }) => findings[0]?.name === name);
  const listed = all.flatMap(({ library, findings }) => (library.partOf?.some(isListed) ? [] : findings));
  const { service } = record;
  const status = isOwn && recorders?.logs === false ? "not recorded" : "recorded";
  const builtIn: Finding = { area: "logger", name: "console", status, service };
  if (listed.some(({ area }) => area === "framework") || record.traffic?.routed) return [...listed, builtIn];
  const detail = "endpoints are named after their paths, unless the app calls setRoute(template, params)";
  return [
    { area: "framework", name: "none that is known", status: "unknown", detail, service },
    ...listed,
    builtIn,
  ];
}
