// The package's entry in browsers and edge runtimes: the exports of index.ts, recording nothing.
import type * as real from "../api";

const ignore = (): void => {};

export const tag: typeof real.tag = ignore;
export const identify: typeof real.identify = ignore;
export const redact: typeof real.redact = ignore;
export const captureException: typeof real.captureException = ignore;
export const recordCacheRead: typeof real.recordCacheRead = ignore;
export const setRoute: typeof real.setRoute = ignore;
export const track: typeof real.track = ignore;
export const measure: typeof real.measure = (_name, work) => work();
export const visit: typeof real.visit = async () => false;
export const defineRecorder: typeof real.defineRecorder = ({ kind }) => ({ kind, record: ignore });
export const defineConfig = <Config>(config: Config): Config => config;

export function createClient(): never {
  throw new Error("reqhouse: createClient() needs Node.js, and this bundle is for a browser or edge runtime");
}

export class ReqhouseExporter {
  export(_spans: readonly unknown[], done: (result: { code: 0 }) => void): void {
    done({ code: 0 });
  }

  async forceFlush(): Promise<void> {}

  async shutdown(): Promise<void> {}
}
