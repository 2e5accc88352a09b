import { callAll } from "../../../calls";

export const runtime = "edge";
export const GET = () => Response.json(callAll());
