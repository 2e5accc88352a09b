require("./routes.cjs")(require("h3"), require("./work.js"));
