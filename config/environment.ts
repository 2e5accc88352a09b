// Loaded by the preload in every process, so it imports nothing.

export function isSwitchedOn(variable: string): boolean {
  return /^(1|true|yes|on)$/i.test(process.env[variable]?.trim() ?? "");
}

export function isDisabled(): boolean {
  return isSwitchedOn("REQHOUSE_DISABLED") || isSwitchedOn("OTEL_SDK_DISABLED");
}

/** The variables that stand for a config key. They win over the config file. */
export const VARIABLE_OF_KEY: Readonly<Record<string, string>> = {
  dir: "REQHOUSE_DIR",
  clickhouseUrl: "REQHOUSE_CLICKHOUSE_URL",
  clickhouseReaderUrl: "REQHOUSE_CLICKHOUSE_READER_URL",
  redisUrl: "REQHOUSE_REDIS_URL",
};
