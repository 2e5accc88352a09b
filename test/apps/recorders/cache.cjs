const { recordCacheRead } = require("reqhouse");
const { cacheRoutes } = require("./cache-routes.cjs");
const { serve } = require("./serve.cjs");

const { createClient } = require(process.env.NODE_REDIS ?? "redis");
cacheRoutes({ Redis: require(process.env.IOREDIS ?? "ioredis"), createClient, recordCacheRead }).then(serve);
