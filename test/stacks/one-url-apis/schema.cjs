const { crash, work } = require("./work.cjs");

const typeDefs = `
  type User { name: String, total: Int! }
  type Query {
    user(id: Int): User
    work(count: Int!): String
    crash: String
    reject: String
    forbidden: String
    missing: User
    wrong: Int
    inner: String
  }
  type Mutation { rename(name: String!): User }
`;

/** Takes the app's own copy of graphql. */
module.exports = ({ GraphQLError, buildSchema, graphql }) => {
  const schema = buildSchema(typeDefs);
  const innerSchema = buildSchema("type Query { word: String }");
  const resolvers = {
    user: () => ({ name: "Ann" }),
    work: ({ count }) => work(count),
    crash,
    reject: async () => crash(await 0),
    forbidden() {
      throw new GraphQLError("Not yours", {
        originalError: new Error("no"),
        extensions: { code: "FORBIDDEN" },
      });
    },
    missing: () => ({}),
    wrong: () => "many",
    inner: async () =>
      (await graphql({ schema: innerSchema, source: "{ word }", rootValue: { word: "hi" } })).data.word,
    rename: ({ name }) => ({ name }),
  };
  for (const type of [schema.getQueryType(), schema.getMutationType()])
    for (const field of Object.values(type.getFields()))
      field.resolve = (_root, args) => resolvers[field.name](args);
  return schema;
};
