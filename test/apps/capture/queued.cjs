const { identify, tag } = require("reqhouse");

require("express")()
  .use(require("express-queue")({ activeLimit: 2, queuedLimit: -1 }))
  .param("user", (_request, _response, next, user) => {
    tag({ param: user });
    next();
  })
  .get("/:user", (request, response) => {
    identify(request.params.user);
    setTimeout(() => response.end(), 100);
  })
  .listen(process.env.PORT, "127.0.0.1");
