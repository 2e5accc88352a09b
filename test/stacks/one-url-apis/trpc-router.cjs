const { crash, work } = require("./work.cjs");

module.exports = ({ initTRPC, lazy, TRPCError }) => {
  const t = initTRPC.create();
  const formatting = initTRPC.create({ errorFormatter: ({ shape }) => ({ ...shape, help: "/help" }) });
  const refuse = (code) => {
    throw new TRPCError({ code });
  };
  const number = (input) => (typeof input === "number" ? input : crash());
  const users = t.router({ byId: t.procedure.input(number).query(({ input }) => ({ id: input })) });
  const own = t.router({
    user: users,
    work: t.procedure.input(number).query(({ input }) => work(input)),
    crash: t.procedure.query(crash),
    forbidden: t.procedure.query(() => refuse("FORBIDDEN")),
    inner: t.procedure.query(() => users.createCaller({}).byId(1)),
    later: lazy(async () => t.router({ save: t.procedure.mutation(() => "saved") })),
  });
  return {
    router: t.mergeRouters(own, formatting.router({})),
    createContext({ req: { headers } }) {
      if (headers["x-no-context"]) crash();
      return headers["x-stranger"] ? refuse("UNAUTHORIZED") : {};
    },
  };
};
