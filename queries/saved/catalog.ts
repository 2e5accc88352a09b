// A saved query is a .sql file: a first comment line that describes it, `-- @param` lines, then one SELECT.
//
//   -- The slowest requests.
//   -- @param limit = 20 -- How many to show.
//   SELECT … LIMIT {limit:UInt32}
import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { describeError, UsageError } from "../../config/errors";
import { suggest } from "../../config/suggest";
import { readTextFile } from "../../config/text-file";

export interface Parameter {
  name: string;
  /** ClickHouse's name for the type, from the placeholder. */
  type: string;
  /** As it would be typed on the command line. Undefined for one that must be given. */
  default: string | undefined;
  description: string;
}

export interface SavedQuery {
  name: string;
  description: string;
  parameters: Parameter[];
  sql: string;
}

const BUILT_IN = join(__dirname, "../sql");

/** Parameters that mean the same in every query, so no file declares them. The runner fills in the range. */
const STANDARD: Record<string, Pick<Parameter, "default" | "description">> = {
  from: { default: "", description: "Start of the range." },
  to: { default: "", description: "End of the range, not included." },
  tz: { default: "UTC", description: "Time zone of buckets and of times without an offset." },
  service: { default: "", description: "Only these services." },
  environment: { default: "", description: "Only these environments." },
  endpoint: { default: "", description: "Only these endpoints." },
};

/** Matches comments and string literals too, without groups, so that braces inside them are passed over. */
export const PLACEHOLDER = /--.*|\/\*[\s\S]*?\*\/|'(?:[^'\\]|\\.)*'|\{\s*([a-z_]\w*)\s*:\s*([^{}]+?)\s*\}/gi;

function parseSavedQuery(name: string, text: string): SavedQuery {
  const sql = text
    .replace(/\r\n?/g, "\n")
    .replace(/^[^\S\n]*--[^\S\n]*@param.*/gm, (line) => line.trim().replace(/\s/g, " "))
    .trim();
  const declared = new Map(Object.entries(STANDARD));
  for (const [, parameter = "", value, description = ""] of sql.matchAll(
    /^-- *@param +(\w+) *(?:=(.*?))?(?: -- (.*))?$/gm,
  )) {
    declared.set(parameter, { default: value?.trim(), description: description.trim() });
  }
  const parameters = new Map<string, Parameter>();
  for (const [, parameter, type = ""] of sql.matchAll(PLACEHOLDER)) {
    if (parameter === undefined || parameters.has(parameter)) continue;
    parameters.set(parameter, {
      name: parameter,
      type,
      default: undefined,
      description: "",
      ...declared.get(parameter),
    });
  }
  const description = /^--(?! *@param) *(.*)/.exec(sql)?.[1]?.trim() ?? "";
  return { name, description, parameters: [...parameters.values()], sql };
}

function readFolder(folder: string): SavedQuery[] {
  let reading = folder;
  try {
    const files = readdirSync(folder).filter((file) => /^[^.].*\.sql$/.test(file));
    return files.map((file) => {
      reading = join(folder, file);
      const text = readTextFile(reading);
      if (text.trim() === "") throw new Error("the file is empty");
      return parseSavedQuery(basename(file, ".sql"), text);
    });
  } catch (error) {
    throw new UsageError(`cannot read saved queries from ${reading}: ${describeError(error)}`);
  }
}

/** The built-in queries and the user's, which win where the names are the same. */
export class Catalog {
  readonly #byName: Map<string, SavedQuery>;

  constructor(queriesDir?: string) {
    const queries = [...readFolder(BUILT_IN), ...(queriesDir ? readFolder(queriesDir) : [])];
    this.#byName = new Map(queries.map((query) => [query.name, query]));
  }

  list(): SavedQuery[] {
    return [...this.#byName.values()].sort((one, other) => one.name.localeCompare(other.name));
  }

  get(name: string): SavedQuery {
    const query = this.#byName.get(name);
    if (query) return query;
    throw new UsageError(`there is no saved query "${name}". ${suggest(name, [...this.#byName.keys()])}`);
  }
}
