import { callAll } from "./calls";

export const config = { matcher: "/guarded" };
export const middleware = () => Response.json(callAll());
