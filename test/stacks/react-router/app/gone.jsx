import { data } from "react-router";

export function loader() {
  throw data("gone", { status: 404 });
}

export default function Gone() {
  return <h1>gone</h1>;
}
