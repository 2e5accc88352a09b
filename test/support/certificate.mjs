import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { systemProgram } from "./programs.mjs";

/** Writes a self-signed certificate for 127.0.0.1 and its key into one file in `dir`, and gives its path. */
export function makeCertificate(dir) {
  const pem = join(dir, "test.pem");
  const request =
    "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 1 -subj /CN=localhost";
  const args = [...request.split(" "), "-addext", "subjectAltName=IP:127.0.0.1", "-keyout", pem, "-out", pem];
  execFileSync(systemProgram("openssl"), args, { stdio: "ignore" });
  return pem;
}
