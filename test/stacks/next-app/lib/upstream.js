export async function callUpstream(count) {
  await (await fetch(`${process.env.UPSTREAM_URL}/stock/${count}`, { cache: "no-store" })).text();
  console.log(`called for ${count}`);
}
