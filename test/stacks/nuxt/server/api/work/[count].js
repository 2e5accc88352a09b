import { work } from "../../../work.js";

export default defineEventHandler((event) => work(getRouterParam(event, "count")));
