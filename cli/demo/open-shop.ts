import { fork } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { listenOnLoopback } from "../../schema/engine/control";
import { paymentService } from "./payments";
import { sendShoppers } from "./shoppers";

const RELEASES = ["1.0.0", "1.1.0"];
const SHOPPERS_PER_RELEASE = 75;

/** Runs each release of the shop under the preload while shoppers visit. Resolves with the number of requests sent. */
export async function openShop(): Promise<number> {
  const payments = paymentService();
  const paymentsUrl = `http://127.0.0.1:${await listenOnLoopback(payments)}`;
  let sent = 0;
  try {
    for (const [index, release] of RELEASES.entries()) {
      const shop = fork(join(__dirname, "shop.js"), {
        // The shop's own log is read from the store.
        stdio: ["ignore", "ignore", "ignore", "ipc"],
        env: {
          ...process.env,
          NODE_OPTIONS: `--require ${JSON.stringify(require.resolve("../../register"))}`,
          OTEL_RESOURCE_ATTRIBUTES: `service.name=shop,service.version=${release},deployment.environment.name=demo`,
          SHOP_RELEASE: release,
          PAYMENTS_URL: paymentsUrl,
        },
      });
      const exited = once(shop, "exit");
      try {
        const [port] = await Promise.race([once(shop, "message"), exited]);
        if (!shop.connected) throw new Error("the demo shop ended before it listened");
        sent += await sendShoppers(
          `http://127.0.0.1:${port}`,
          index * SHOPPERS_PER_RELEASE,
          SHOPPERS_PER_RELEASE,
        );
      } finally {
        shop.kill();
        await exited;
      }
    }
    return sent;
  } finally {
    payments.close();
  }
}
