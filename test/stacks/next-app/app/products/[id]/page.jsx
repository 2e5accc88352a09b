import { notFound, redirect } from "next/navigation";
import { Suspense } from "react";
import { work } from "../../../lib/work";
import { addToCart, checkOut, leave } from "./actions";
import Widget from "./widget";

export const dynamic = "force-dynamic";

async function Reviews() {
  await work(1);
  throw new RangeError("the reviews failed");
}

export default async function Page({ params }) {
  const { id } = await params;
  if (id === "broken") throw new TypeError("the page failed");
  if (id === "moved") redirect("/");
  if (id === "gone") notFound();
  if (id === "widget") return <Widget />;
  if (id === "streamed") {
    return (
      <Suspense fallback="Loading">
        <Reviews />
      </Suspense>
    );
  }
  async function rate() {
    "use server";
  }
  const actions = Object.entries({ addToCart, checkOut, leave, rate });
  return (
    <main>
      {await work(id)}
      {actions.map(([name, action]) => (
        <form key={name} id={name} action={action} />
      ))}
    </main>
  );
}
