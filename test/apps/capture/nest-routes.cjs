// Decorators are applied by hand, as the TypeScript compiler would.
require("reflect-metadata");

module.exports = async function startApp(common, NestFactory, adapter) {
  const { Catch, Controller, Get, Module, NotFoundException, UnauthorizedException, UseGuards } = common;
  const controller = (prefix, routes) => {
    class Routes {}
    Object.entries(routes).forEach(([path, [handler, ...decorators]]) => {
      Routes.prototype[path] = handler;
      const descriptor = Object.getOwnPropertyDescriptor(Routes.prototype, path);
      for (const decorate of [Get(path), ...decorators]) decorate(Routes.prototype, path, descriptor);
    });
    Controller(prefix)(Routes);
    return Routes;
  };
  const fail = (error) => () => {
    throw error;
  };
  const controllers = [
    controller("", {
      "users/:id": [() => "ok"],
      "private/:id": [() => "ok", UseGuards({ canActivate: fail(new UnauthorizedException()) })],
      "gone/:id": [fail(new NotFoundException())],
      throw: [fail(new RangeError("thrown"))],
    }),
    controller("orgs/:org/repos", {
      ":repo": [() => "ok"],
      ":repo/fail": [() => Promise.reject(new TypeError("rejected"))],
    }),
  ];
  class Filter {
    catch(_error, host) {
      host.switchToHttp().getResponse().status(500).send("sorry");
    }
  }
  Catch(TypeError)(Filter);
  class App {
    configure(consumer) {
      consumer.apply((_request, _response, next) => next()).forRoutes("{*path}");
    }
  }
  Module({ controllers })(App);
  const app = await NestFactory.create(App, adapter, { logger: false });
  await app.useGlobalFilters(new Filter()).listen(process.env.PORT, "127.0.0.1");
};
