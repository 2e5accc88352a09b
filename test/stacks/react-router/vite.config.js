import { reactRouter } from "@react-router/dev/vite";

export default { logLevel: "error", plugins: [reactRouter()] };
