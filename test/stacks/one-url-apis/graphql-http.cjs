require("./servers.cjs").graphqlHttp(require("graphql"), require("graphql-http/lib/use/http"));
