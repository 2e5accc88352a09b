// Enough of MongoDB's wire protocol for the real driver: an empty database in which every delete fails.
import { once } from "node:events";
import { createServer } from "node:net";
import { BSON } from "mongodb";

const OP_REPLY = 1;
const OP_MSG = 2013;

function answerTo(command) {
  const [name] = Object.keys(command);
  if (/^(hello|ismaster)$/i.test(name)) {
    const limits = { maxBsonObjectSize: 2 ** 24, maxMessageSizeBytes: 2 ** 25, maxWriteBatchSize: 1000 };
    return {
      ok: 1,
      ismaster: true,
      minWireVersion: 0,
      maxWireVersion: 17,
      logicalSessionTimeoutMinutes: 30,
      ...limits,
    };
  }
  if (name === "delete") return { ok: 0, code: 13, errmsg: `refused: ${JSON.stringify(command)}` };
  return { ok: 1, n: 1, cursor: { id: BSON.Long.ZERO, ns: "shop.users", firstBatch: [] } };
}

function replyTo(message) {
  const isMsg = message.readInt32LE(12) === OP_MSG;
  // The handshake comes as OP_QUERY, whose document follows a collection's name and two numbers.
  const start = isMsg ? 21 : message.indexOf(0, 20) + 9;
  const command = BSON.deserialize(message.subarray(start, start + message.readInt32LE(start)));
  const reply = Buffer.concat([Buffer.alloc(isMsg ? 21 : 36), BSON.serialize(answerTo(command))]);
  reply.writeInt32LE(reply.length, 0);
  message.copy(reply, 8, 4, 8);
  reply.writeInt32LE(isMsg ? OP_MSG : OP_REPLY, 12);
  if (!isMsg) reply.writeInt32LE(1, 32);
  return reply;
}

export async function startMockMongodb() {
  const server = createServer((socket) => {
    let unread = Buffer.alloc(0);
    socket.on("error", () => {});
    socket.on("data", (bytes) => {
      unread = Buffer.concat([unread, bytes]);
      while (unread.length >= 4 && unread.length >= unread.readInt32LE(0)) {
        socket.write(replyTo(unread));
        unread = unread.subarray(unread.readInt32LE(0));
      }
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return { url: `mongodb://127.0.0.1:${server.address().port}`, close: () => server.close() };
}
