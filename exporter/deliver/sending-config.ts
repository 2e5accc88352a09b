import type { Config } from "../../config/schema";

export const SENDING_KEYS = [
  "dir",
  "clickhouseUrl",
  "cluster",
  "engine",
  "spool",
  "deliveryTimeout",
  "redisUrl",
  "redis",
  "retention",
  "quotas",
] as const;

/** The part of the config that sending needs. It is plain data, so it can be handed to another process. */
export type SendingConfig = Pick<Config, (typeof SENDING_KEYS)[number]>;
