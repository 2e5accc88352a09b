/** How many rows ClickHouse read for each query that `work` sent to the store's reader. */
export async function rowsReadBy(store, work) {
  const { reader } = await store.server();
  const { query } = reader;
  const counts = [];
  reader.query = async (options) => {
    const answer = await query.call(reader, options);
    counts.push(Number(JSON.parse(answer.response_headers["x-clickhouse-summary"]).read_rows));
    return answer;
  };
  await work();
  reader.query = query;
  return counts;
}
