// Writes a small MaxMind DB file with 24-bit records. Values are short texts, whole numbers and objects.
import ipaddr from "ipaddr.js";

function encode(value) {
  if (typeof value === "string") return Buffer.from([0x40 | value.length, ...Buffer.from(value)]);
  if (typeof value === "number") return Buffer.from([0xc2, value >> 8, value & 0xff]);
  const entries = Object.entries(value);
  return Buffer.concat([Buffer.from([0xe0 | entries.length]), ...entries.flat().map(encode)]);
}

function prefixBits(cidr, ipVersion) {
  const [address, length] = ipaddr.parseCIDR(cidr);
  const bits = address.toByteArray().map((byte) => byte.toString(2).padStart(8, "0"));
  return "0".repeat(ipVersion === 6 && address.kind() === "ipv4" ? 96 : 0) + bits.join("").slice(0, length);
}

/** `records` maps CIDRs that do not overlap to their data. */
export function mmdbFile(records, ipVersion = 6) {
  const nodes = [[]];
  let data = Buffer.alloc(16);
  for (const [cidr, record] of Object.entries(records)) {
    const bits = prefixBits(cidr, ipVersion);
    let node = nodes[0];
    for (const bit of bits.slice(0, -1)) {
      node[bit] ??= { node: nodes.push([]) - 1 };
      node = nodes[node[bit].node];
    }
    node[bits.at(-1)] = { offset: data.length };
    data = Buffer.concat([data, encode(record)]);
  }
  const tree = Buffer.alloc(nodes.length * 6);
  nodes
    .flatMap((node) => [node[0], node[1]])
    .forEach((link, at) => {
      tree.writeUIntBE(link?.node ?? nodes.length + (link?.offset ?? 0), at * 3, 3);
    });
  const metadata = encode({ node_count: nodes.length, record_size: 24, ip_version: ipVersion });
  return Buffer.concat([tree, data, Buffer.from("\xab\xcd\xefMaxMind.com", "latin1"), metadata]);
}
