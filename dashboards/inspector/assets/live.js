// The notice of new requests, and small comforts. Every page works without this script.
const POLL_MS = 3000;

async function watch(notice) {
  const { url, known } = notice.dataset;
  const link = notice.querySelector("a");
  try {
    // Resolved against the origin, because fetch refuses a page address that holds a login.
    const response = document.hidden ? undefined : await fetch(location.origin + url);
    const fresh = response?.ok ? (await response.json()).count - Number(known) : 0;
    const text = `Show ${fresh.toLocaleString("en-US")} new ${fresh === 1 ? "request" : "requests"}`;
    if (fresh > 0 && link.textContent !== text) Object.assign(link, { textContent: text, hidden: false });
  } catch {
    // The server may be restarting; the next round tries again.
  }
  setTimeout(watch, POLL_MS, notice);
}

for (const notice of document.querySelectorAll(".live")) setTimeout(watch, POLL_MS, notice);

addEventListener("keydown", (event) => {
  const search = document.querySelector("input[type=search]");
  const open = document.querySelector(".popover[open]");
  if (event.key === "/" && search && !event.target.closest("input, select")) {
    event.preventDefault();
    search.focus();
  } else if (event.key === "Escape" && open) {
    open.open = false;
    open.querySelector("summary").focus();
  }
});

addEventListener("click", ({ target }) => {
  for (const open of document.querySelectorAll(".popover[open]")) open.open = open.contains(target);
});

// On a phone the sections are a row that scrolls sideways.
const current = document.querySelector(".sections [aria-current]");
current?.parentElement.scrollTo({ left: current.offsetLeft - (innerWidth - current.offsetWidth) / 2 });

// An avatar that does not load gives way to the initials under it.
for (const image of document.querySelectorAll(".avatar img")) image.decode().catch(() => image.remove());
