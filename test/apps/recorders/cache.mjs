import { Redis } from "ioredis";
import { createClient } from "redis";
import { recordCacheRead } from "reqhouse";
import { cacheRoutes } from "./cache-routes.cjs";
import { serve } from "./serve.cjs";

serve(await cacheRoutes({ Redis, createClient, recordCacheRead }));
