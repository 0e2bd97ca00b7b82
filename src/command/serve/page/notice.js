// Messages for the visitor: those that stay until dismissed, and those only for screen readers.

import { button, byId, element, isolated, keepingFocus } from "./dom.js";
import { capitalized } from "./format.js";

const MOST_LINES = 100;

/** @param {string[]} messages None hides the notice. @param {Record<string, () => void>} [offers] */
export function notify(messages, offers = {}) {
  const lines = messages.slice(0, MOST_LINES).map(capitalized);
  if (messages.length > lines.length) lines.push(`…and ${messages.length - lines.length} more`);
  keepingFocus(() => {
    byId("notice").hidden = lines.length === 0;
    byId("notice-text").replaceChildren(...lines.map((line) => element("p", "", isolated(line))));
    byId("offers").replaceChildren(...Object.entries(offers).map(([text, action]) => button("", text, action)));
  });
}

/** @param {string} text */
export function announce(text) {
  byId("announcement").textContent = text;
}
