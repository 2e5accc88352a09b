import Bowser from "bowser";
import { isbot, isbotMatch } from "isbot";
import { memoize } from "../runtime/memo";

export interface Agent {
  isBot: boolean;
  botName: string;
  browser: string;
  os: string;
  device: string;
}

const CACHED_AGENTS = 2000;
const NAMED_BOT = /[\w.-]*(?:bot|spider|crawler)\b[\w-]*/i;

function botName(userAgent: string): string {
  const words = userAgent.replace(/\+?https?:\S*|\S+@\S+/g, " ");
  const clue = isbotMatch(userAgent)?.trim() ?? "";
  const product = words.split(/[^\w.-]+/).find((word) => clue !== "" && word.includes(clue));
  const compatible = /compatible; ?([a-z][\w .-]*)/i.exec(words)?.[1];
  const name = NAMED_BOT.exec(words)?.[0] ?? compatible ?? product ?? /[\w.-]+/.exec(words)?.[0];
  return (name ?? "unknown").trim().slice(0, 64);
}

function parse(userAgent: string): Agent {
  // Every browser sends a User-Agent, so a request without one is no person.
  if (userAgent.trim() === "")
    return { isBot: true, botName: "(no user agent)", browser: "", os: "", device: "" };
  if (isbot(userAgent))
    return { isBot: true, botName: botName(userAgent), browser: "", os: "", device: "bot" };
  const parser = Bowser.getParser(userAgent, true);
  return {
    isBot: false,
    botName: "",
    browser: parser.getBrowserName().slice(0, 64),
    os: parser.getOSName(),
    device: parser.getPlatformType(),
  };
}

export const parseAgent: (userAgent: string) => Agent = memoize(parse, CACHED_AGENTS);
