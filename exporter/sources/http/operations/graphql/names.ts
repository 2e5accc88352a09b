import { BoundedNames } from "../bounded-names";

interface Selections {
  selectionSet?: { selections: Node[] } | undefined;
}

/** As much of any node of a document as is read here. */
export interface Node extends Selections {
  kind: string;
  name?: { value: string } | undefined;
  operation?: "query" | "mutation" | "subscription";
}

type RootType = { getFields(): Record<string, { name: string } | undefined> } | null | undefined;

export interface Execution {
  schema: Record<"getQueryType" | "getMutationType" | "getSubscriptionType", () => RootType>;
  document: { definitions: Node[] };
  operation: Node;
}

const ROOT_TYPES = {
  query: "getQueryType",
  mutation: "getMutationType",
  subscription: "getSubscriptionType",
} as const;
const INTROSPECTION = ["__schema", "__type"];

const names = new BoundedNames();

/** Only those of the schema, without aliases and in order, so that clients cannot make up more. */
function rootFieldsOf({ schema, document, operation }: Execution): string[] {
  const known = schema[ROOT_TYPES[operation.operation ?? "query"]]()?.getFields();
  const fields = new Set<string>();
  const spread = new Set<Selections | undefined>([operation]);
  let fragments: Map<string | undefined, Node> | undefined;
  for (const owner of spread) {
    for (const node of owner?.selectionSet?.selections ?? []) {
      const name = node.name?.value ?? "";
      if (node.kind === "Field")
        fields.add(known?.[name]?.name ?? INTROSPECTION.find((own) => own === name) ?? "");
      else if (node.kind === "InlineFragment") spread.add(node);
      else {
        fragments ??= new Map(
          document.definitions.filter(({ operation }) => !operation).map((each) => [each.name?.value, each]),
        );
        spread.add(fragments.get(name));
      }
    }
  }
  fields.delete("");
  return fields.size > 0 ? [...fields].sort() : ["__typename"];
}

/** "query GetUser", or "query {posts, user}" without a name. One that is not taken goes by its first root field. */
export function nameOf(execution: Execution): string {
  const { operation: type, name } = execution.operation;
  const fields = rootFieldsOf(execution);
  const group = `${type} {${fields[0]}}`;
  const wanted = name ? `${type} ${name.value}` : `${type} {${fields.join(", ")}}`;
  if (wanted === group || names.admit(wanted, group)) return wanted;
  return fields.length > 1 ? `${type} {${fields[0]}, …}` : group;
}
