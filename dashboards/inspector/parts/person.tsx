import type { FoundRequest } from "../../../queries/requests/find-requests";
import { countryName } from "../format";

/** The address is recorded text, so anything but a web address is passed over. */
function avatarUrl(text = ""): string | undefined {
  return /^https?:\/\//i.test(text) && URL.canParse(text) ? new URL(text).href : undefined;
}

function initials(name: string): string {
  const words = name.match(/[\p{L}\p{N}]+/gu) ?? [];
  return words
    .slice(0, 2)
    .map(([first]) => first)
    .join("")
    .toUpperCase();
}

/** Who made a request, as far as it tells. */
export function Person({ request }: { request: FoundRequest }) {
  const { tags, user_id, is_bot, bot_name, browser, os, country } = request;
  const nameless = user_id ? `User ${user_id}` : is_bot ? bot_name || "Bot" : "Anonymous visitor";
  const name = tags.user_name || nameless;
  const avatar = avatarUrl(tags.user_avatar_url);
  return (
    <div class="person">
      <span class="avatar" aria-hidden="true">
        {initials(name)}
        {avatar && <img src={avatar} alt="" referrerpolicy="no-referrer" />}
      </span>
      <div>
        <p class="person-name">{name}</p>
        {tags.user_email && <p class="muted">{tags.user_email}</p>}
        <p class="muted">{[browser, os, countryName(country)].filter(Boolean).join(" · ")}</p>
      </div>
    </div>
  );
}
