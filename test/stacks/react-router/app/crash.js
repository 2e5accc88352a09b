import { crash } from "../work.js";

export const action = crash;
