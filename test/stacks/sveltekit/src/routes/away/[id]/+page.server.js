import { redirect } from "@sveltejs/kit";

export const load = () => redirect(302, "/blog/hello");
