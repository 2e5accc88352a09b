import { request as httpRequest } from "node:http";
import { connect } from "node:net";

export const BROWSER =
  "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/131.0.0.0 Safari/537.36";

/** Sends the path exactly as given, and no header but those given. */
export function send(port, path, { method = "GET", headers = {}, body, agent = false } = {}) {
  return new Promise((resolve, reject) => {
    const request = httpRequest({ host: "127.0.0.1", port, path, method, headers, agent }, (response) => {
      response.toArray().then((chunks) => {
        const bytes = Buffer.concat(chunks);
        const { statusCode: status, headers, rawHeaders } = response;
        resolve({ status, headers, rawHeaders, bytes, text: String(bytes) });
      }, reject);
    });
    request.on("error", reject).end(body);
  });
}

/** Writes raw bytes (one per character) and resolves with all that comes back before the server closes. */
export async function sendRaw(port, text) {
  const socket = connect(port, "127.0.0.1");
  socket.write(Buffer.from(text, "latin1"));
  return Buffer.concat(await socket.toArray()).toString("latin1");
}

export function accepts(port) {
  return new Promise((resolve) => {
    const socket = connect(port, "127.0.0.1", () => resolve(Boolean(socket.destroy())));
    socket.on("error", () => resolve(false));
  });
}
