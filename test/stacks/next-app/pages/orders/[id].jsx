import { work } from "../../lib/work";

export async function getServerSideProps({ params: { id } }) {
  if (id === "broken") throw new TypeError("the props failed");
  if (id === "gone") return { notFound: true };
  return { props: { text: await work(id) } };
}

export default function Page({ text }) {
  return <p>{text}</p>;
}
