import { ActionError, defineAction } from "astro:actions";
import { crash } from "../../work.js";

export const server = {
  call: defineAction({ handler: crash }),
  submit: defineAction({ accept: "form", handler: crash }),
  refuse: defineAction({ handler: () => Promise.reject(new ActionError({ code: "FORBIDDEN" })) }),
};
