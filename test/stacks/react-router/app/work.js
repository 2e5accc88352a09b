import { work } from "../work.js";

export const loader = ({ params }) => work(params.count);
