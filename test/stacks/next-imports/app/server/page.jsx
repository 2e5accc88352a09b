import { callAll } from "../../calls";

export const dynamic = "force-dynamic";

export default function Page() {
  return <p>{callAll()}</p>;
}
