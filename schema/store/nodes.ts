import type { ClickHouseClient } from "@clickhouse/client";
import type { ServerAddress } from "../../config/sections/store";
import { createServerClient } from "../engine/clients";
import type { Server } from "../engine/connection";
import type { Layout } from "./layout";

/** Works on each listed node in turn, or else on the one server, which passes DDL on where there is a cluster. */
export async function onEveryNode<Result>(
  server: Server,
  { cluster, database }: Layout,
  work: (client: ClickHouseClient, address: ServerAddress) => Promise<Result>,
): Promise<Result[]> {
  if (!cluster?.nodes) return [await work(server.writer, server.writerAddress)];
  const results: Result[] = [];
  for (const node of cluster.nodes) results.push(await withClient({ ...node, database }, work));
  return results;
}

export async function withClient<Result>(
  address: ServerAddress,
  work: (client: ClickHouseClient, address: ServerAddress) => Promise<Result>,
): Promise<Result> {
  const client = createServerClient(address);
  try {
    return await work(client, address);
  } finally {
    await client.close();
  }
}

export async function selectRows<Row>(
  client: ClickHouseClient,
  query: string,
  params?: Record<string, unknown>,
): Promise<Row[]> {
  return (await client.query({ query, query_params: params, format: "JSONEachRow" })).json<Row>();
}
