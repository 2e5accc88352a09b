import { findUser } from "../../../work.js";

export default defineEventHandler((event) => findUser(getRouterParam(event, "id")));
