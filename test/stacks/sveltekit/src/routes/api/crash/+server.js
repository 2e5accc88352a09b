export { crash as POST } from "../../../../work.js";
