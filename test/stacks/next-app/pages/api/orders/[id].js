import { work } from "../../../lib/work";

export default async function handler({ query: { id } }, response) {
  if (id === "broken") throw new RangeError("the API route failed");
  if (id === "revalidate") await response.revalidate("/articles/built");
  response.send(id === "revalidate" ? "revalidated" : await work(id));
}
