import { isSwitchedOn } from "../../config/environment";
import type { HooksFactory } from "./hooks";
import { spanHooks } from "./spans/hooks";
import { userHooks } from "./visitors/user";

const tokenCookie = (): typeof import("./visitors/token-cookie") => require("./visitors/token-cookie");
const exceptions = (): typeof import("./exceptions/hooks") => require("./exceptions/hooks");
const logs = (): typeof import("./logs/hooks") => require("./logs/hooks");
const bodies = (): typeof import("./bodies/hooks") => require("./bodies/hooks");
const stats = (): typeof import("./stats/hooks") => require("./stats/hooks");

/** In the order in which their hooks run. Each is loaded only if it is on. */
export const BUILT_IN_RECORDERS: HooksFactory[] = [
  ({ config }) => config.visitors.cookie && tokenCookie().tokenCookieHooks(config, config.visitors.cookie),
  ({ config }) => config.visitors.user && userHooks(config),
  (setup) =>
    setup.config.recorders.exceptions &&
    exceptions().exceptionHooks(setup.config.recorders.exceptions, setup),
  ({ config }) => config.recorders.logs && logs().logHooks(config.recorders.logs),
  // After those that add entries at the end, since it settles the sums of all kinds.
  spanHooks,
  // After exceptions, which a condition for bodies may ask for.
  ({ config }) => config.storage && config.bodies && bodies().bodyHooks(config.bodies),
  ({ config }) => (config.stats || isSwitchedOn("REQHOUSE_STATS")) && stats().statsHooks(config.stats || {}),
];
