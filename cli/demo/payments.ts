import { createServer, type Server } from "node:http";

/** The slow, and now and then failing, service that the shop calls at checkout. */
export function paymentService(): Server {
  let charges = 0;
  return createServer((_request, response) => {
    response.statusCode = ++charges % 7 === 0 ? 503 : 201;
    setTimeout(() => response.end("{}"), 150 + Math.random() * 450);
  });
}
