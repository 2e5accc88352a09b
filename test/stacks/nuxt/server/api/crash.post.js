import { crash } from "../../work.js";

export default defineEventHandler(crash);
