// The frame round every page: navigation, heading and scope.
import type { Child } from "hono/jsx";
import type { ContentfulStatusCode } from "hono/utils/http-status";
import { ASSETS } from "../assets";
import { capitalized } from "../format";
import { BUILT_IN_RECORDERS, recorderLook } from "../recorder-kinds";
import { useView, type View, ViewContext } from "../view";
import { Icon, type IconName } from "./icons";
import { ScopeControls, type ServiceRow } from "./scope-controls";

export interface Page {
  title: string;
  /** In place of the title, on the page itself. */
  heading?: Child;
  /** The page that this one is a detail of. */
  parent?: { title: string; path: string };
  /** For a page that no time range applies to. */
  isTimeless?: boolean;
  status?: ContentfulStatusCode;
  body: Child;
}

export interface Navigation {
  customKinds: string[];
  services: ServiceRow[];
}

const NO_NAVIGATION: Navigation = { customKinds: [], services: [] };
const THEMES = ["light", "dark"];

/** Never rejects: the page's own queries say what is wrong. */
export async function loadNavigation(view: View): Promise<Navigation> {
  try {
    const [kinds, services] = await Promise.all([
      view.rows<{ kind: string }>("custom-recorders"),
      view.rows<ServiceRow>("services", { service: undefined, environment: undefined }),
    ]);
    return { customKinds: kinds.map(({ kind }) => kind), services };
  } catch {
    return NO_NAVIGATION;
  }
}

function Sidebar({ current, customKinds }: { current: string; customKinds: string[] }) {
  const view = useView();
  const link = ({ title, path, icon }: { title: string; path: string; icon: IconName }) => (
    <a href={view.href(path)} aria-current={path === current ? "page" : undefined}>
      <Icon name={icon} />
      {title}
    </a>
  );
  return (
    <header class="sidebar">
      <a class="brand" href={view.href("/")}>
        <img src={view.base + ASSETS.icon.path} alt="" width="26" height="26" />
        reqhouse
      </a>
      <nav class="sections" aria-label="Sections">
        {link({ title: "Overview", path: "/", icon: "overview" })}
        {link({ title: "Requests", path: "/requests", icon: "requests" })}
        {link({ title: "Endpoints", path: "/endpoints", icon: "endpoints" })}
        {link({ title: "Visitors", path: "/visitors", icon: "visitors" })}
        <p>Inside requests</p>
        {[...BUILT_IN_RECORDERS.keys(), ...customKinds].map(recorderLook).map(link)}
        <p>Explore</p>
        {link({ title: "Saved queries", path: "/saved", icon: "saved" })}
      </nav>
      <nav class="segments themes" aria-label="Theme">
        {[undefined, ...THEMES].map((theme) => (
          <a href={view.here({ theme })} aria-current={theme === view.get("theme") ? "true" : undefined}>
            {capitalized(theme ?? "auto")}
          </a>
        ))}
      </nav>
    </header>
  );
}

function Document({ page, navigation }: { page: Page; navigation: Navigation }) {
  const view = useView();
  const { title, heading = title, parent } = page;
  return (
    <html lang="en" data-theme={THEMES.find((theme) => theme === view.get("theme"))}>
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>{`${title} · reqhouse`}</title>
        <link rel="icon" href={view.base + ASSETS.icon.path} />
        <link rel="stylesheet" href={view.base + ASSETS.styles.path} />
        <script type="module" src={view.base + ASSETS.script.path} />
      </head>
      <body>
        <a class="skip button" href="#main">
          Skip to content
        </a>
        <Sidebar current={parent?.path ?? view.path} customKinds={navigation.customKinds} />
        <main id="main" tabindex={-1}>
          <div class="page-head">
            <div class="page-title">
              {parent && <a href={view.href(parent.path)}>‹ {parent.title}</a>}
              <h1>{heading}</h1>
            </div>
            {!page.isTimeless && <ScopeControls services={navigation.services} />}
          </div>
          {page.body}
        </main>
      </body>
    </html>
  );
}

export function renderPage(view: View, page: Page, navigation = NO_NAVIGATION): string {
  return `<!doctype html>${(
    <ViewContext.Provider value={view}>
      <Document page={page} navigation={navigation} />
    </ViewContext.Provider>
  )}`;
}
