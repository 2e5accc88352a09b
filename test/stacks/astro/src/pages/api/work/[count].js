import { work } from "../../../../work.js";

export const GET = async ({ params }) => new Response(await work(params.count));
