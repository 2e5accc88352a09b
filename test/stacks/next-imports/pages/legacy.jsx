import { callAll } from "../calls";

export const getServerSideProps = () => ({ props: { price: callAll() } });

export default function Page({ price }) {
  return <p>{price}</p>;
}
