// Steps that must happen whole. Each script gets the keys in the order of `redisKeys`.
// Unlike a MULTI, a script that begins by deleting still runs when Redis is out of memory.

export const GROUP = "reqhouse";
export const PUSHED_FIELD = "json";
const REJECTED_KEPT = 1000;

export interface RedisKeys {
  /** A stream of shipments: each field is a batch, under its name. */
  batches: string;
  /** A stream of requests that other programs push. */
  requests: string;
  rejected: string;
  /** The ids of those shipments that hold counts of losses, for `reqhouse status`. */
  losses: string;
}

export function redisKeys(prefix: string): RedisKeys {
  return {
    batches: `${prefix}:batches`,
    requests: `${prefix}:requests`,
    rejected: `${prefix}:rejected`,
    losses: `${prefix}:losses`,
  };
}

const PRELUDE = `
local batches, requests, rejected, losses = unpack(KEYS)
local function add(hasLosses, firstField)
  local id = redis.call('XADD', batches, '*', unpack(ARGV, firstField))
  redis.pcall('XGROUP', 'CREATE', batches, '${GROUP}', '0')
  if hasLosses == 'true' then redis.call('SADD', losses, id) end
end
local function reject(id, reason, fields)
  redis.call('XADD', rejected, 'MAXLEN', ${REJECTED_KEPT}, '*', 'id', id, 'reason', reason, unpack(fields, 1, math.min(#fields, 1000)))
end
`;

/** Arguments: the most entries, whether it holds losses, the fields. */
export const ADD = `${PRELUDE}
if redis.call('XLEN', batches) >= tonumber(ARGV[1]) then
  return redis.error_reply('FULL the stream has reached redis.maxEntries')
end
add(ARGV[2], 3)`;

/** Arguments: the id and, to set the entry aside, a reason. */
export const REMOVE = `${PRELUDE}
local entry = ARGV[2] and redis.call('XRANGE', batches, ARGV[1], ARGV[1])[1]
redis.call('XDEL', batches, ARGV[1])
redis.call('XACK', batches, '${GROUP}', ARGV[1])
redis.call('SREM', losses, ARGV[1])
if entry then reject(ARGV[1], ARGV[2], entry[2]) end`;

/**
 * Replaces pushed entries by the shipment made of them, unless another process was first with any of them.
 * Arguments: JSON pairs of id and reason for rejection (or ""), whether it holds losses, the fields.
 */
export const REPLACE_PUSHED = `${PRELUDE}
local verdicts = cjson.decode(ARGV[1])
for _, verdict in ipairs(verdicts) do
  local entry = redis.call('XRANGE', requests, verdict[1], verdict[1])[1]
  if not entry then return 0 end
  if verdict[2] ~= '' then verdict[3] = entry[2] end
end
for _, verdict in ipairs(verdicts) do
  redis.call('XDEL', requests, verdict[1])
  if verdict[3] then reject(verdict[1], verdict[2], verdict[3]) end
end
if ARGV[3] then add(ARGV[2], 3) end
return 1`;
