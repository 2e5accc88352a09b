const { MongoClient, ObjectId } = require(process.env.MONGODB ?? "mongodb");
const { SECRET, serve, times } = require("./serve.cjs");

const users = new MongoClient(process.env.MONGODB_URL, { maxPoolSize: 1 }).db("shop").collection("users");

serve({
  find: ({ n }) => times(n, (id) => users.findOne({ id })),
  async story() {
    await users.createIndex({ name: 1 });
    await users.insertMany([{ name: SECRET }, { name: SECRET }]);
    await users.find({ _id: { $in: [new ObjectId(), new ObjectId()] }, name: new RegExp(SECRET) }).toArray();
    await users.deleteOne({ name: SECRET }).catch(() => {});
  },
});
