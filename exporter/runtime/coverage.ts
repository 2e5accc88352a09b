// What this process records, for `reqhouse doctor` to show.
import { processWide } from "./process-wide";

export const recordedLibraries = processWide("recorded-libraries.1", () => new Set<string>());

/** Call it with a library's package name once its hook has taken effect. */
export function noteRecorded(library: string): void {
  recordedLibraries.add(library);
}
