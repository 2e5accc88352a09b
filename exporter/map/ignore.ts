import { routeMatcher } from "../../config/route-selector";
import type { Config } from "../../config/schema";
import type { RequestSummary } from "../../config/sections/mapping";
import { guard } from "../runtime/report";
import { selectableNames } from "./endpoint";
import { joinTarget } from "./target";

type Test = (request: RequestSummary) => boolean;

/** `/\.map$/` should also catch `/app.js.map?v=2`, and `/[?&]ping/` should work too. */
function patternTest(pattern: RegExp): Test {
  return (request) =>
    pattern.test(request.path) || (request.query !== "" && pattern.test(joinTarget(request)));
}

function ruleTest(rule: Config["ignore"][number]): Test {
  if (typeof rule === "string") return ({ path }) => path.startsWith(rule);
  if (rule instanceof RegExp) return patternTest(rule);
  if (typeof rule === "function") {
    return (request) => {
      // A function that throws, or answers with a promise, keeps the request.
      const answer: unknown = guard(() => rule(request));
      return Boolean(answer) && !(answer instanceof Promise);
    };
  }
  const selects = routeMatcher(rule);
  const matches = rule.match ? patternTest(rule.match) : () => true;
  return (request) => {
    const { method, route, path } = request;
    return selectableNames(route, path).some((name) => selects(method, name)) && matches(request);
  };
}

export function ignoreTest(rules: Config["ignore"]): Test {
  const tests = rules.map(ruleTest);
  return (request) => tests.some((test) => test(request));
}
