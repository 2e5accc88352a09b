import node from "@astrojs/node";

export default {
  adapter: node({ mode: "standalone" }),
  devToolbar: { enabled: false },
  output: "server",
  redirects: { "/old/[slug]": "/blog/[slug]" },
};
