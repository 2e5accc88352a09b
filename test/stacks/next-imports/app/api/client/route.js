import { createClient } from "reqhouse";

export async function GET() {
  const client = createClient();
  const count = await client.countRequests({ path: "/never" });
  await client.close();
  return Response.json(count);
}
