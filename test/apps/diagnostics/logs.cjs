require("./log-routes.cjs")(require("pino"), require("winston"));
