require("./express-routes.cjs")(require(process.env.EXPRESS)).listen(process.env.PORT, "127.0.0.1");
