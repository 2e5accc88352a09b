import { eventually } from "../../support/wait.mjs";

/** The one request to a path, with its entries of one kind and its payload, once it has arrived. */
export async function recorded(box, path, kind) {
  const [request] = await box.requests(1, `path = '${path}'`);
  // A batch's tables are written one after the other, and its own row last.
  await eventually(async () => {
    const [{ complete }] = await box.sql(
      "SELECT (SELECT sum(requests) FROM batches) >= (SELECT count() FROM requests) AS complete",
    );
    return Boolean(complete);
  });
  const of = (table, rest) => box.sql(`SELECT * FROM ${table} WHERE request_id = '${request.id}' ${rest}`);
  const entries = await of("entries", `AND kind = '${kind}' ORDER BY position`);
  return { request, entries, payload: (await of("payloads", ""))[0] };
}
