// Gathers the evidence of which libraries this process has loaded.
import { subscribe } from "node:diagnostics_channel";
import { recordedLibraries } from "../../runtime/coverage";
import { installedCopies } from "../../runtime/installed-packages";
import { watchModules } from "../../runtime/module-hook";
import { guard } from "../../runtime/report";
import { entryBundle, importedFiles, isLoadedByApp, versionAt, withSlashes } from "./app-modules";
import { LIBRARIES } from "./libraries";
import type { Library } from "./library";

export interface Sighting {
  library: Library;
  /** `""` if it is not known. */
  version: string;
  isBundled: boolean;
}

interface OutgoingRequest {
  path: string;
  /** Names and values in turn, or before undici 6 one text. */
  headers: unknown;
}

const isInstalled = (name: string): boolean => installedCopies(name).length > 0;

function filesOf({ name, files }: Library): RegExp {
  return files ?? new RegExp(`/node_modules/${name.replaceAll(".", "\\.")}/(?!node_modules/|package\\.json)`);
}

export class Sightings {
  readonly #found = new Map<Library, Sighting>();
  /** Files that have loaded since the last look, one for each library. */
  readonly #loaded = new Map<Library, string>();

  constructor() {
    const patterns = LIBRARIES.map((library) => ({ library, files: filesOf(library) }));
    const noteFile = (path: string): void => {
      for (const { library, files } of patterns) if (files.test(path)) this.#loaded.set(library, path);
    };
    const anyFile = new RegExp(patterns.map(({ files }) => files.source).join("|"));
    watchModules(anyFile, ({ filename }) => noteFile(withSlashes(filename)));

    const mayBeImported = (library: Library): boolean =>
      Boolean(library.hasEsModule) &&
      !this.#loaded.has(library) &&
      (library.packages ?? [library.name]).some(isInstalled) &&
      !library.adapters?.some(isInstalled);
    if (LIBRARIES.some(mayBeImported)) importedFiles().forEach(noteFile);

    const bundle = entryBundle();
    for (const library of LIBRARIES)
      if (library.bundleMark && bundle?.includes(library.bundleMark))
        this.#found.set(library, { library, version: "", isBundled: true });
    this.#watchRequests();
  }

  /** In the order of the table. */
  list(): Sighting[] {
    for (const [library, path] of this.#loaded) {
      if (library.isOurs && !isLoadedByApp(filesOf(library))) continue;
      if (library.adapters?.some(isInstalled)) continue;
      const version = versionAt(path, library.files ? String(library.packages?.[0]) : library.name);
      this.#found.set(library, { library, version, isBundled: false });
    }
    this.#loaded.clear();
    for (const library of LIBRARIES)
      if (!library.isOurs && recordedLibraries.has(library.name)) this.#add(library);
    const all = LIBRARIES.flatMap((library) => this.#found.get(library) ?? []);
    return all.filter(({ library }) => !all.some((other) => library.partOf?.includes(other.library.name)));
  }

  #add(library: Library): void {
    if (!this.#found.has(library)) this.#found.set(library, { library, version: "", isBundled: false });
  }

  /** A driver that speaks HTTP shows in its calls, even from a bundle or a late import. */
  #watchRequests(): void {
    const marked = LIBRARIES.filter(({ requestMark }) => requestMark);
    const read = ({ path, headers }: OutgoingRequest): void => {
      const names = Array.isArray(headers) ? headers.filter((_, at) => at % 2 === 0) : [];
      for (const library of marked)
        if ([path, ...names].some((text) => library.requestMark?.test(text))) this.#add(library);
    };
    subscribe("undici:request:create", (message) =>
      guard(() => read((message as { request: OutgoingRequest }).request)),
    );
  }
}
