"use client";
import { useEffect, useState } from "react";
import { callAll } from "../../calls";

export default function Page() {
  const [text, setText] = useState(() => `rendered ${callAll()}`);
  useEffect(() => setText(`hydrated ${callAll()}`), []);
  return <p>{text}</p>;
}
