const { createServer } = require("node:http");
const schemaOf = require("./schema.cjs");
const { crash } = require("./work.cjs");

const listen = { port: process.env.PORT, host: "127.0.0.1" };

exports.apollo = (graphql, { ApolloServer }, { startStandaloneServer }) =>
  startStandaloneServer(new ApolloServer({ schema: schemaOf(graphql), allowBatchedHttpRequests: true }), {
    listen,
  });

exports.yoga = (graphql, { createYoga }) => {
  const context = ({ request }) => (request.headers.has("x-no-context") ? crash() : {});
  const maskedErrors = !process.env.UNMASKED;
  const yoga = createYoga({
    schema: schemaOf(graphql),
    batching: true,
    logging: false,
    requestId: false,
    context,
    maskedErrors,
  });
  createServer(yoga).listen(listen);
};

exports.graphqlHttp = (graphql, { createHandler }) => {
  const schema = schemaOf(graphql);
  const handler = createHandler({ schema });
  const page = async (response) =>
    response.end(JSON.stringify(await graphql.graphql({ schema, source: "{ crash }" })));
  createServer((request, response) =>
    request.url === "/page" ? page(response) : handler(request, response),
  ).listen(listen);
};
