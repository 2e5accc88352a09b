require("./servers.cjs").apollo(
  require("graphql"),
  require("@apollo/server"),
  require("@apollo/server/standalone"),
);
