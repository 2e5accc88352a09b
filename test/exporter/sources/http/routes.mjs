import { expect } from "vitest";

/**
 * Sends all cases at once and compares the rows. A case is [request, status, route, params, exception type].
 * `bare` is the same app without reqhouse, whose responses must be the same.
 */
export async function expectRoutes(box, app, cases, bare) {
  const answerOf = async (server, request) => {
    const [path, method] = request.split(" ").reverse();
    const { status, headers, text } = await server.send(path, { method });
    return { request, status, text, headers: Object.entries({ ...headers, date: "" }) };
  };
  const answersOf = (server) => Promise.all(cases.map(([request]) => answerOf(server, request)));
  const answers = await answersOf(app);
  if (bare) expect(answers).toEqual(await answersOf(bare));

  const rows = await box.requests(cases.length);
  const stored = rows.map((row) => [
    row.method === "GET" ? row.path : `${row.method} ${row.path}`,
    [row.status, row.route, row.params, row.exception_type],
  ]);
  const expected = cases.map(([request, status, route, params = {}, exception = ""]) => [
    request,
    [status, route, params, exception],
  ]);
  expect(Object.fromEntries(stored)).toEqual(Object.fromEntries(expected));
  expect(app.stderr).not.toContain("reqhouse:");
}
