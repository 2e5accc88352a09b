import Module from "node:module";

/** What Yarn's Plug'n'Play loader adds to `Module`. */
export interface WithPlugAndPlay {
  findPnpApi?(path: string): {
    resolveToUnqualified(request: string, issuer: string): string | null;
  } | null;
}

/** The environment for a process of our own, which must not load the app's preloads or open its debug port. */
export function helperEnvironment(): NodeJS.ProcessEnv {
  const { NODE_OPTIONS: _options, NODE_UNIQUE_ID: _clusterWorker, ...rest } = process.env;
  // Plug'n'Play keeps our files in an archive, which Node.js reads only through Yarn's loader.
  const loader = (Module as WithPlugAndPlay)
    .findPnpApi?.(__filename)
    ?.resolveToUnqualified("pnpapi", __filename);
  return loader ? { ...rest, NODE_OPTIONS: `--require ${JSON.stringify(loader)}` } : rest;
}
