require("./servers.cjs").yoga(require("graphql"), require("graphql-yoga"));
