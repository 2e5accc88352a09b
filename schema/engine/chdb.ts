// Runs `clickhouse local` from chdb's library, which, unlike chdb's own Session, can listen on a port.

export class EngineUnavailableError extends Error {
  override name = "EngineUnavailableError";

  constructor(reason: string) {
    super(`the embedded ClickHouse cannot run here (${reason}); set REQHOUSE_CLICKHOUSE_URL to use a server`);
  }
}

/** The part of ffi-rs that we use, declared here because the package is optional. */
interface Ffi {
  DataType: Record<"I32" | "String" | "StringArray" | "External", number>;
  open(library: { library: string; path: string }): void;
  isNullPointer(pointer: unknown): boolean;
  load<Result>(call: object): Result;
}

/** Keeps `clickhouse local` alive; killing this query shuts it down. */
const HOLDING_QUERY =
  "SELECT count() FROM system.zeros WHERE NOT ignore(sleepEachRow(0.2)) SETTINGS max_block_size = 1";

export const SHUTDOWN_QUERY = "KILL QUERY WHERE user = '' AND query LIKE '%system.zeros%' ASYNC";

/** Finds the library without loading it. */
export function libraryPath(): string {
  try {
    require.resolve("ffi-rs");
    return require("chdb/libchdb").libchdbPath();
  } catch {
    throw new EngineUnavailableError(
      `chdb or ffi-rs is not installed for ${process.platform}-${process.arch}`,
    );
  }
}

/** Resolves once ClickHouse has ended, with the error that kept it from starting, if any. Throws if the library does not load. */
export function runClickHouse(dataPath: string, configFile: string, protocols: string[]): Promise<string> {
  const { DataType, open, load, isNullPointer }: Ffi = require("ffi-rs");
  const query = [...protocols.map((protocol) => `SYSTEM START LISTEN ${protocol}`), HOLDING_QUERY].join("; ");
  const argv = ["clickhouse", `--path=${dataPath}`, `--config-file=${configFile}`, `--query=${query}`];
  open({ library: "chdb", path: libraryPath() });
  const ended = load<Promise<unknown>>({
    library: "chdb",
    funcName: "chdb_query_cmdline",
    retType: DataType.External,
    paramsType: [DataType.I32, DataType.StringArray],
    paramsValue: [argv.length, argv],
    runInNewThread: true,
  });
  return ended.then((result) => {
    const call = {
      library: "chdb",
      funcName: "chdb_result_error",
      paramsType: [DataType.External],
      paramsValue: [result],
    };
    // Reading a null pointer as a string would crash.
    const hasError = !isNullPointer(result) && !isNullPointer(load({ ...call, retType: DataType.External }));
    return hasError ? load<string>({ ...call, retType: DataType.String }) : "";
  });
}
