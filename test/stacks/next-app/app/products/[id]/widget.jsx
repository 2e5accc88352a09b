"use client";

export default function Widget() {
  throw new URIError("the client component failed");
}
