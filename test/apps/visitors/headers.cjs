// Sets headers in each of the ways that Node allows. With the argument "h2" it speaks HTTP/2.
const SHARED = Object.freeze({ "Set-Cookie": Object.freeze(["a=1", "b=2"]), "X-Own": "1" });

const WAYS = {
  none: () => {},
  setHeader: (response) => response.setHeader("Set-Cookie", "a=1"),
  setList: (response) => response.setHeader("set-cookie", SHARED["Set-Cookie"]),
  object: (response) => response.writeHead(201, SHARED),
  message: (response) => response.writeHead(200, "Fine", SHARED),
  noMessage: (response) => response.writeHead(200, undefined, SHARED),
  flat: (response) =>
    response.writeHead(200, ["Set-Cookie", "a=1", "X-Own", "1", "Set-Cookie", "b=2", "X-Own", "2"]),
  pairs: (response) => response.writeHead(200, Object.entries({ "Set-Cookie": "a=1", "set-cookie": "b=2" })),
  replaced: (response) => response.setHeader("Set-Cookie", "old=1").writeHead(200, SHARED),
  mixed: (response) => response.setHeader("Set-Cookie", "a=1").writeHead(302, { Location: "/" }),
  flushed: (response) => response.setHeader("Set-Cookie", "a=1").flushHeaders(),
  // As session middleware does.
  wrapped(response) {
    const { writeHead } = response;
    response.writeHead = (...args) => writeHead.apply(response.setHeader("Set-Cookie", "a=1"), args);
  },
  givenByQuery: (response, query) => response.writeHead(200, Object.fromEntries(query)),
  setByQuery(response, query) {
    for (const [name, value] of query) response.setHeader(name, value);
  },
  notModified: (response) => response.writeHead(304),
};

require(process.argv[2] === "h2" ? "node:http2" : "node:http")
  .createServer((request, response) => {
    const { pathname, searchParams } = new URL(request.url, "http://localhost");
    response.sendDate = false;
    WAYS[pathname.slice(1)](response, searchParams);
    response.end("ok");
  })
  .listen(process.env.PORT, "127.0.0.1");
