import { redirect } from "next/navigation";
import { work } from "../../../../lib/work";

class OutOfStock extends Error {}

export async function GET(_request, { params }) {
  const [what, count] = (await params).path;
  if (what === "broken") throw new RangeError("the handler failed");
  if (what === "unnamed") throw new OutOfStock("none left");
  if (what === "moved") redirect("/");
  if (what === "cached") return new Response(await cachedTwice(count));
  return new Response(await work(count));
}

/** The second answer comes from the data cache. */
async function cachedTwice(key) {
  const get = async () =>
    (await fetch(`${process.env.UPSTREAM_URL}/cached/${key}`, { cache: "force-cache" })).text();
  return (await get()) + (await get());
}
