// LAYERS names the files in layers/ to serve.
import { serve } from "./serve.mjs";

const layers = {};
for (const name of process.env.LAYERS.split(" "))
  Object.assign(layers, await (await import(`./layers/${name}.mjs`)).connect());
await serve(layers);
