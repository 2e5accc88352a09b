require("./elysia-app.cjs")(require("elysia").Elysia, require("@elysiajs/node").node);
