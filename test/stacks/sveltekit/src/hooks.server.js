import { inPairs } from "../work.js";

export const handle = ({ event, resolve }) => inPairs(event.url, () => resolve(event));
