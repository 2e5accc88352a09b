import { callAll } from "../../../calls";

export const GET = () => Response.json(callAll());
