const { createServer } = require("node:http");
const { Writable } = require("node:stream");
const { setTimeout: sleep } = require("node:timers/promises");

// All of this exists before the server starts, as in most apps.
module.exports = function serve(pino, winston) {
  const { log: earlyLog } = console;
  const plain = { base: null, timestamp: false };
  const toConsole = { write: (line) => console.log(line.trim()) };
  const logger = pino({ ...plain, redact: ["card"], customLevels: { audit: 35 } }, process.stdout);
  const masking = pino({ ...plain, hooks: { streamWrite: (line) => line.replace("blue", "x") } }, toConsole);
  const threaded = pino({
    ...plain,
    transport: { target: "pino/file", options: { destination: "pino.log" } },
  });

  const { format, transports } = winston;
  const dropPrivate = format((info) => !info.private && info);
  const twice = winston.createLogger({
    format: format.combine(dropPrivate(), format.json()),
    transports: [new transports.Console(), new transports.Console({ forceConsole: true })],
  });
  const coloured = winston.createLogger({
    format: format.printf(({ message }) => `\x1b[31m${message}\x1b[39m`),
    transports: [new transports.Console()],
  });
  const unformatted = winston.createLogger({
    format: format.label({ label: "shop" }),
    transports: [new transports.Console({ format: format.simple() })],
  });
  class SlowTransport extends winston.Transport {
    log(_info, done) {
      setImmediate(done);
    }
  }
  const slow = winston.createLogger({ format: format.simple(), transports: [new SlowTransport()] });
  const quiet = pino(plain, new Writable({ write: (_line, _encoding, done) => done() }));

  const routes = {
    console() {
      console.debug("one %d", 1);
      earlyLog("two", { a: [1] });
      console.info("three");
      console.warn("four");
      console.error("five\nlines");
    },
    pino() {
      logger.debug("below the level");
      logger.child({ part: "cart" }).warn({ card: "4111" }, "hello %s", "you");
      logger.audit("custom");
      masking.error("blue");
      threaded.fatal("far away");
    },
    winston() {
      twice.debug("below the level");
      twice.info("dropped", { private: true });
      twice.child({ part: "cart" }).warn("hello");
      coloured.error("red");
      unformatted.info("bare", { n: 1 });
    },
    awkward() {
      let calls = 0;
      const counted = { toJSON: () => ++calls, toString: () => String(++calls) };
      const cycle = { big: 10n };
      cycle.self = cycle;
      Object.defineProperty(cycle, "bad", { enumerable: true, get: () => JSON.parse("{") });
      console.log("%s %j", counted, counted, cycle);
      logger.info({ counted, big: 10n });
      twice.info("counted", { counted });
      console.log(`calls ${calls}`);
    },
    flood() {
      for (let index = 0; index < 300; index++) quiet[index % 3 ? "info" : "error"]("😀".repeat(100));
    },
    async mixed(id) {
      for (let step = 0; step < 3; step++) {
        await sleep(Math.random() * 10);
        console.log(`id-${id}.`);
        quiet.info(`id-${id}.`);
        for (let index = 0; index < 20; index++) slow.info(`id-${id}.`);
      }
      await sleep(30);
    },
  };
  console.log("outside any request");
  createServer(async (request, response) => {
    const [, route, id] = request.url.split("/");
    await routes[route](id);
    response.end("ok");
  }).listen(process.env.PORT, "127.0.0.1");
};
