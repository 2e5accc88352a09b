const startApp = require("./nest-routes.cjs");
const { ExpressAdapter } = require("@nestjs/platform-express");

startApp(require("@nestjs/common"), require("@nestjs/core").NestFactory, new ExpressAdapter());
