// No hook sees an app import a built-in module, so `node:sqlite` is loaded here, whether or not the app will.
import { whileReplaced } from "../../../../../config/replaced";
import { noteRecorded } from "../../../../runtime/coverage";
import { guard } from "../../../../runtime/report";
import { wrapMethod } from "../../../../runtime/wrap-method";

const NAME = "node:sqlite";
/** A process that never records must not gather them without end. */
const MAX_EARLY_STORES = 1000;

// Older releases warn once that it is experimental. That is kept for an app that does use it.
const warnings: Parameters<typeof process.emitWarning>[] = [];
const holdBack = (...warning: (typeof warnings)[number]): void => void warnings.push(warning);

export const sqlite: Record<"DatabaseSync" | "StatementSync", { prototype: object }> = whileReplaced(
  process,
  "emitWarning",
  holdBack,
  () => require(NAME),
);

const earlyStores: WeakRef<object>[] = [];
let onStore = (store: object): void => {
  if (earlyStores.length < MAX_EARLY_STORES) earlyStores.push(new WeakRef(store));
};

/** Each tag store has a class of its own. Calls the one listener with those made already, and later ones. */
export function watchTagStores(listener: (store: object) => void): void {
  onStore = listener;
  for (const store of earlyStores.splice(0).flatMap((each) => each.deref() ?? [])) listener(store);
}

const { prototype } = sqlite.DatabaseSync;
for (const name of ["prepare", "exec", "createTagStore"].filter((each) => each in prototype)) {
  const original = wrapMethod(prototype, name, function (...args): unknown {
    noteRecorded(NAME);
    if (warnings.length > 0) for (const warning of warnings.splice(0)) process.emitWarning(...warning);
    const result = original.apply(this, args);
    if (name === "createTagStore") guard(() => onStore(result as object));
    return result;
  });
}
