import { defineConfig } from "../../index";

export default defineConfig({
  ignore: ["/health"],
  labels: [
    { method: "GET", match: /^\/products\/(\d+)/, label: "product", visit: "product" },
    { method: "GET", match: /^\/search\?q=(\w+)/, label: "search" },
    { method: "POST", match: /^\/cart/, label: "cart" },
    { method: "POST", match: /^\/checkout/, label: "checkout" },
  ],
  visitors: { country: { header: "cf-ipcountry" } },
  bodies: { when: "errors" },
});
