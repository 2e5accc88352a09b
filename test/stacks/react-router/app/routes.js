import { index, layout, prefix, route } from "@react-router/dev/routes";

export default [
  index("home.jsx"),
  route("users", "section.jsx", [route(":id", "user.jsx")]),
  layout("section.jsx", { id: "layout" }, [route("blog/:slug", "post.jsx")]),
  route("broken/:id", "broken.jsx"),
  route("away/:id", "away.js"),
  route("gone/:id", "gone.jsx"),
  // It would also fit /robots.txt and /__manifest.
  route(":page", "home.jsx", { id: "page" }),
  ...prefix("api", [
    route("work/:count", "work.js"),
    route("files/*", "files.js"),
    route("crash", "crash.js"),
  ]),
];
