// The keys that are not an option's own.

import { all, byId, inputById, isShown } from "./dom.js";

const STOPS = ".pick, .fold:not(.aside), .more, .add";

/** Moves among the options without picking any, as picking may open a dialog. @param {KeyboardEvent} event */
export function moveFocus(event) {
  if (event.altKey || event.ctrlKey || event.metaKey || !/^(Arrow|Home$|End$)/.test(event.key)) return;
  const target = /** @type {HTMLElement} */ (event.target);
  const here = target.closest(".option")?.querySelector(".pick") ?? target;
  if (!here.matches(STOPS)) return;
  event.preventDefault();
  const stops = all(byId("tree"), STOPS).filter(isShown);
  const at = stops.findIndex((stop) => stop === here);
  const box = (/** @type {Element} */ stop) => stop.getBoundingClientRect();
  const { top, bottom } = box(here);
  /** @type {Record<string, () => HTMLElement | undefined>} */
  const targets = {
    ArrowRight: () => stops[at + 1],
    ArrowLeft: () => stops[at - 1],
    // In a radio group every arrow visits every button, as screen readers announce that it will.
    ArrowDown: () => (here.role === "radio" ? stops[at + 1] : stops.slice(at).find((stop) => box(stop).top >= bottom)),
    ArrowUp: () => (here.role === "radio" ? stops[at - 1] : stops.slice(0, at).findLast((stop) => box(stop).bottom <= top)),
    Home: () => stops[0],
    End: () => stops.at(-1),
  };
  targets[event.key]?.()?.focus();
}

/** @param {KeyboardEvent} event */
export function pressShortcut(event) {
  if (document.querySelector("dialog[open]")) return;
  const [key, isCommand] = [event.key.toLowerCase(), event.ctrlKey || event.metaKey];
  if (key === "escape" && document.body.ariaBusy === "true") byId("stop").click();
  else if (event.target instanceof HTMLInputElement) return;
  else if (isCommand && key === "z") byId(event.shiftKey ? "redo" : "undo").click();
  else if (isCommand && key === "y") byId("redo").click();
  else if (!isCommand && key === "/") inputById("search").select();
  else return;
  event.preventDefault();
}
