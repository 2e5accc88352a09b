"use server";
import { redirect } from "next/navigation";
import { work } from "../../../lib/work";

export async function addToCart() {
  await work(4);
}

export async function checkOut() {
  throw new EvalError("the action failed");
}

export async function leave() {
  redirect("https://example.com/");
}
