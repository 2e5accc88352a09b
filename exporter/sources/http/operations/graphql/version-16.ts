// graphql 16 has no hooks, but it is CommonJS however it is imported, and its files call each other through their exports.
import { guard } from "../../../../runtime/report";
import { unitStorage } from "../../../../runtime/unit-of-work";
import { wrapMethod } from "../../../../runtime/wrap-method";
import { noteIfCrash } from "./crashes";
import { type Call, observeExecution } from "./execution";
import { isYogas } from "./yoga";

/** Takes the module execution/execute.js. */
export function hookGraphql16(module: NodeJS.Module): void {
  const execute = wrapMethod(module.exports, "execute", function (...args): unknown {
    const call = args[0] as Call | undefined;
    const run = (): unknown => execute.apply(this, args);
    return call?.document && !isYogas(call.document) ? observeExecution(call, run, noteIfCrash) : run();
  });
  // Every executor calls it, also for the errors that a result leaves out since their parent is null already.
  const locate = wrapMethod(
    module.require("../error/locatedError.js"),
    "locatedError",
    function (...args): unknown {
      const located = locate.apply(this, args);
      const unit = unitStorage.getStore();
      if (unit) guard(() => noteIfCrash(unit, located));
      return located;
    },
  );
}
