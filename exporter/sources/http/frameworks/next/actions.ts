// A server action is a POST to the page that shows it. A header holds its id, and the build's manifest its name.
import { type Facts, headerOf } from "../../../../runtime/facts";

/** Where Next.js 16 and 15 keep the manifest. */
const MANIFESTS = [Symbol.for("next.server.manifests"), Symbol.for("next.server.action-manifests")];

/** The compiler numbers the actions of a file that are declared inside a component. */
const INLINE = /^\$\$RSC_SERVER_ACTION_/;

/** Older versions have neither. */
interface Action {
  exportedName?: string;
  filename?: string;
}

type Actions = Record<string, Action>;
type Manifests = Record<symbol, { serverActionsManifest?: { node?: Actions; edge?: Actions } } | undefined>;

function nameOf({ exportedName = "", filename = "" }: Action): string {
  const hasName = exportedName !== "default" && !INLINE.test(exportedName);
  return hasName ? exportedName : `${filename}#${exportedName.replace(INLINE, "")}`;
}

/** `""` for an id that the build does not know, so clients cannot make up names. */
export function actionOf(request: Pick<Facts, "method" | "headers">): string {
  const id = headerOf(request, "next-action");
  if (id === "" || request.method !== "POST") return "";
  const manifest = MANIFESTS.map((key) => (globalThis as Manifests)[key]?.serverActionsManifest).find(
    Boolean,
  );
  const action = [manifest?.node, manifest?.edge].find((actions) => actions && Object.hasOwn(actions, id))?.[
    id
  ];
  return action ? `action ${nameOf(action)}`.trimEnd() : "";
}
