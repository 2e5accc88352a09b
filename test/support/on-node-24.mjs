// Has every sandbox of a project run its apps on Node.js 24. The tests themselves stay on the machine's.
import { node24 } from "./installs.mjs";

export default function setup(project) {
  project.provide("node", node24());
}
