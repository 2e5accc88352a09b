import adapter from "@sveltejs/adapter-node";
import { sveltekit } from "@sveltejs/kit/vite";

export default {
  logLevel: "error",
  plugins: [sveltekit({ adapter: adapter({ precompress: false }), version: { name: "steady" } })],
};
