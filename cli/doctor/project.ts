// What the files around the working directory say about the app.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { installedCopies } from "../../exporter/runtime/installed-packages";
import { foldersAbove, foldersBelow, type Manifest, manifestIn, workspaceRoot } from "../nearby";

export class Project {
  readonly folder: string;
  /** Absent outside any project, as on a machine that only reads. */
  readonly manifest: Manifest | undefined;
  readonly workspace: string | undefined;

  constructor(cwd: string) {
    this.folder = foldersAbove(cwd).find((folder) => existsSync(join(folder, "package.json"))) ?? cwd;
    this.manifest = manifestIn(this.folder);
    this.workspace = workspaceRoot(this.folder);
  }

  /** Here, or at the root of the workspace. */
  hasFile(name: string): boolean {
    return [this.folder, this.workspace].some((folder) => folder && existsSync(join(folder, name)));
  }

  get usesPnp(): boolean {
    return this.hasFile(".pnp.cjs");
  }

  get manager(): "npm" | "pnpm" | "yarn" {
    if (this.hasFile("pnpm-lock.yaml") || this.hasFile("pnpm-workspace.yaml")) return "pnpm";
    return this.usesPnp || this.hasFile("yarn.lock") ? "yarn" : "npm";
  }

  command(words: string): string {
    return `${{ npm: "npx", pnpm: "pnpm exec", yarn: "yarn" }[this.manager]} reqhouse ${words}`;
  }

  install(packages: string): string {
    return `${this.manager} ${this.manager === "npm" ? "install" : "add"} ${packages}`;
  }

  script(name: string): string | undefined {
    const script = this.manifest?.scripts?.[name];
    return typeof script === "string" ? script : undefined;
  }

  /** The range that package.json asks for. */
  dependency(name: string, orForDevelopment = false): string | undefined {
    const { dependencies, optionalDependencies, devDependencies } = this.manifest ?? {};
    return (
      dependencies?.[name] ??
      optionalDependencies?.[name] ??
      (orForDevelopment ? devDependencies?.[name] : undefined)
    );
  }

  installedVersion(name: string): string | undefined {
    const [folder] = installedCopies(name, [this.folder]);
    return folder && manifestIn(folder)?.version;
  }

  /** The packages of the workspace that depend on reqhouse, if this is its root. */
  recordedMembers(): string[] {
    if (this.workspace !== this.folder) return [];
    return foldersBelow(this.folder).filter((folder) => {
      const { dependencies, devDependencies } = manifestIn(folder) ?? {};
      return dependencies?.reqhouse ?? devDependencies?.reqhouse;
    });
  }
}
