import { NextResponse } from "next/server";
import { callUpstream } from "./upstream";

export async function gate(request) {
  const url = request.nextUrl.clone();
  switch (url.searchParams.get("gate")) {
    case "throw":
      throw new SyntaxError("the middleware failed");
    case "refuse":
      return new Response("who are you?", { status: 401 });
    case "answer":
      await callUpstream(0);
      return new Response("from the middleware");
    case "rewrite":
      url.pathname = "/products/2";
      url.search = "";
      return NextResponse.rewrite(url);
    default:
      return NextResponse.next();
  }
}
