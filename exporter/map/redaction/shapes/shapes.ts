// Secrets that show by their shape, under any name. Every pattern is bounded, or consumes what it has looked at.
import type { Config } from "../../../../config/schema";
import type { SecretShape } from "../../../../config/sections/diagnostics";
import { findInLayers, layersOf } from "../escapes";
import { holdsSecret } from "../named-values";
import { secretNameTest } from "../names";
import { findGroups, type Range } from "../ranges";
import type { Place } from "../request-texts";
import { findCards } from "./cards";
import { COMMAND_HINT, findCommandPasswords } from "./commands";
import { findKeys, KEY_HINT, PASSWORD_HASH, PRIVATE_KEY } from "./keys";
import { findPathTokens, findWebhookSecrets, PATH_TOKEN_HINT, WEBHOOK_HINT } from "./paths";
import { findEmailsInUrls, findUrlPasswords } from "./urls";

/** That of "/?a@b.co". */
const SHORTEST = 8;

interface Shape {
  /** Fits every text that holds the shape, and few others. It has no flags. */
  hint: RegExp;
  find(text: string, place: Place): Range[];
  mayBeId?: true;
}

function enabledShapes(secrets: Config["secrets"]): Shape[] {
  const isSecret = secretNameTest(secrets);
  const shapes: Record<SecretShape, Shape> = {
    "shape:key": { hint: KEY_HINT, find: findKeys },
    "shape:private-key": { hint: /-----BEGIN/, find: (text) => findGroups(text, PRIVATE_KEY) },
    "shape:hash": { hint: /\$|SHA\d*\}/, find: (text) => findGroups(text, PASSWORD_HASH) },
    "shape:card": {
      hint: /[2-6]\d{3}[ +-]?\d{4}[\d +-]{6}/,
      find: (text, { isId }) => (isId ? [] : findCards(text)),
      mayBeId: true,
    },
    "shape:url-password": { hint: /@/, find: findUrlPasswords },
    "shape:command": { hint: COMMAND_HINT, find: (text) => findCommandPasswords(text, isSecret) },
    "shape:webhook": { hint: WEBHOOK_HINT, find: findWebhookSecrets },
    "shape:path-token": { hint: PATH_TOKEN_HINT, find: findPathTokens },
    "shape:email": {
      hint: /@/,
      find: (text, { isUrl = false }) => findEmailsInUrls(text, isUrl),
      mayBeId: true,
    },
  };
  return Object.entries(shapes).flatMap(([name, shape]) => (secrets.spare.includes(name) ? [] : shape));
}

export function shapeFinder(secrets: Config["secrets"]): (text: string, place: Place) => Range[] {
  const shapes = enabledShapes(secrets);
  // Most texts hold nothing, and cost only this one search.
  const anyHint = new RegExp(shapes.map(({ hint }) => hint.source).join("|"));
  return (text, place) => {
    if (text.length < SHORTEST) return [];
    const layers = layersOf(text);
    if (!layers.some((layer) => anyHint.test(layer))) return [];
    return shapes
      .filter(({ hint }) => layers.some((layer) => hint.test(layer)))
      .flatMap(({ find, mayBeId = false }) =>
        findInLayers(text, (layer, inside) =>
          inside.concat(find(layer, place).filter(({ start, end }) => holdsSecret(layer.slice(start, end)))),
        ).map((range) => ({ ...range, mayBeId })),
      );
  };
}
