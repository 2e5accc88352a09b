import { callUpstream } from "../../../lib/upstream";

export const runtime = "edge";

export default async function Page({ params }) {
  const { id } = await params;
  if (id === "broken") throw new TypeError("the edge page failed");
  await callUpstream(id);
  return <p>{id}</p>;
}
