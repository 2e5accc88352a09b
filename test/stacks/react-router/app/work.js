import { inPairs, work } from "../work.js";

export const loader = ({ params }) => work(params.count);
export const middleware = [({ request }, next) => inPairs(new URL(request.url), next)];
