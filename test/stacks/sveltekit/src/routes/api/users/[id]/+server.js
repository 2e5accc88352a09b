import { findUser } from "../../../../../work.js";

export const GET = async ({ params }) => new Response(await findUser(params.id));
