import { findUser } from "../work.js";

export const loader = ({ params }) => findUser(params.id);

export default function User({ loaderData }) {
  return <h1>{loaderData}</h1>;
}
