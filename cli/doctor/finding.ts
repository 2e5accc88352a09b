export interface Finding {
  area:
    | "runtime"
    | "framework"
    | "api"
    | "driver"
    | "cache"
    | "logger"
    | "recording"
    | "config"
    | "store"
    | "spool"
    | "proxy";
  name: string;
  version?: string | undefined;
  status: "recorded" | "not recorded" | "ok" | "problem" | "unknown";
  detail?: string | undefined;
  /** The line that mends it. Only a finding that needs doing has one. */
  fix?: string | undefined;
  /** Whose process it is about, if not the project's. */
  service?: string | undefined;
}

export function problem(area: Finding["area"], name: string, detail: string, fix: string): Finding {
  return { area, name, status: "problem", detail, fix };
}

export function fine(area: Finding["area"], name: string, detail?: string): Finding {
  return { area, name, status: "ok", detail };
}
