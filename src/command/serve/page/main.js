// Ties the page to the server, which holds all the state.

import * as api from "./api.js";
import { button, byId, counted, element } from "./dom.js";
import { choiceName, choiceText, hideWhy, showConflict, showWhy } from "./explain.js";
import { statusOf } from "./option.js";
import { Tree } from "./tree.js";

const MOST_LISTED = 100;

const search = /** @type {HTMLInputElement} */ (byId("search"));
const file = /** @type {HTMLInputElement} */ (byId("file"));
const tree = new Tree(byId("tree"), { status, toggle, explain });

/** @type {api.Outline} */
let outline = { model: "", edition: "", rows: [] };
/** @type {Map<string, import("./option.js").Status>} */
let statuses = new Map();
let queue = Promise.resolve();
let waiting = 0;

/** Runs tasks in the order asked, so that replies cannot cross. @param {() => Promise<void>} task */
function enqueue(task) {
  waiting++;
  document.body.ariaBusy = "true";
  queue = queue
    .then(task)
    .catch((error) => notify([error.message]))
    .finally(() => (document.body.ariaBusy = String(--waiting > 0)));
}

/** @param {string[]} messages */
function notify(messages) {
  const lines = messages.slice(0, MOST_LISTED).map((text) => text[0].toUpperCase() + text.slice(1));
  if (messages.length > lines.length) lines.push(`…and ${messages.length - lines.length} more`);
  byId("notice").hidden = lines.length === 0;
  byId("notice-text").textContent = lines.join("\n");
}

/** @param {string} name */
function status(name) {
  return statuses.get(name) ?? "open";
}

/** @param {string} name @param {boolean | null} selected */
function toggle(name, selected) {
  enqueue(async () => {
    const held = { chosen: true, rejected: false, open: null, required: null, excluded: null };
    if (held[status(name)] !== selected) await choose(name, selected, []);
    else if (selected !== null) await choose(name, null, []);
  });
}

/** @param {string} name @param {boolean | null} selected @param {string[]} withdraw */
async function choose(name, selected, withdraw) {
  try {
    await render(await api.choose(name, selected, withdraw));
  } catch (error) {
    if (!(error instanceof api.Refusal) || !error.conflict || selected === null) throw error;
    showConflict({ name, selected }, error.conflict, (more) =>
      enqueue(() => choose(name, selected, [...withdraw, ...more])),
    );
  }
}

/** @param {string} name */
function explain(name) {
  enqueue(async () => showWhy(name, await api.why(name)));
}

/** @param {api.State} state */
async function render(state) {
  const isNewOutline = state.edition !== outline.edition;
  if (isNewOutline) outline = await api.outline();
  const own = new Set(state.choices.map(choiceName));
  statuses = new Map();
  outline.rows.forEach(({ name }, row) => {
    if (name !== null) statuses.set(name, statusOf(state.values[row] ?? null, own.has(name)));
  });
  if (isNewOutline) {
    document.title = byId("title").textContent = outline.model;
    tree.setRows(outline.rows);
    tree.show(search.value);
  }
  tree.update();
  const count = (/** @type {string[]} */ ...kinds) =>
    [...statuses.values()].filter((status) => kinds.includes(status)).length;
  const open = count("open") + Object.values(state.quantities).filter(([low, high]) => low < high).length;
  const implied = count("required", "excluded").toLocaleString("en");
  const rest = open > 0 ? `${open.toLocaleString("en")} open` : "complete";
  byId("summary").textContent = `${counted(own.size, "choice")} · ${implied} implied · ${rest}`;
  // Unlike `disabled`, this leaves the keyboard's focus where it is.
  const available = { undo: state.undo, redo: state.redo, clear: own.size, complete: open };
  for (const [id, left] of Object.entries(available)) byId(id).ariaDisabled = String(left === 0);
  renderChoices(state.choices);
  byId("messages").hidden = state.output === "";
  byId("output").textContent = state.output;
  byId("output").scrollTop = byId("output").scrollHeight;
  hideWhy();
  notify(state.warnings);
}

/** @param {api.Choice[]} choices */
function renderChoices(choices) {
  const list = byId("choices");
  const hadFocus = list.contains(document.activeElement);
  const items = choices.slice(-MOST_LISTED).reverse().map((choice) => {
    const name = choiceName(choice);
    const clear = button("", "Clear", () =>
      statuses.has(name) ? toggle(name, null) : enqueue(() => choose(name, null, [])),
    );
    clear.ariaLabel = `Clear ${name}`;
    return element("li", "", element("span", "", choiceText(choice)), clear);
  });
  const earlier = choices.length - items.length;
  if (earlier > 0) items.push(element("li", "hint", `…and ${counted(earlier, "earlier choice")}`));
  if (choices.length === 0) items.push(element("li", "hint", "None yet."));
  list.replaceChildren(...items);
  if (hadFocus) (list.querySelector("button") ?? tree).focus();
}

async function save() {
  const link = element("a", "");
  link.href = URL.createObjectURL(await api.save());
  link.download = `${outline.model.replace(/\.[^.]*$/, "")}.choices.json`;
  link.click();
  // The download reads it after this returns.
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** @param {KeyboardEvent} event */
function pressShortcut(event) {
  if (event.target === search || document.querySelector("dialog[open]")) return;
  const [key, isCommand] = [event.key.toLowerCase(), event.ctrlKey || event.metaKey];
  if (isCommand && key === "z") byId(event.shiftKey ? "redo" : "undo").click();
  else if (isCommand && key === "y") byId("redo").click();
  else if (!isCommand && key === "/") search.select();
  else return;
  event.preventDefault();
}

for (const id of /** @type {const} */ (["undo", "redo", "clear", "complete"])) {
  byId(id).addEventListener("click", () =>
    enqueue(async () => {
      if (byId(id).ariaDisabled !== "true") await render(await api.command(id));
    }),
  );
}
byId("save").addEventListener("click", () => enqueue(save));
byId("load").addEventListener("click", () => file.click());
byId("dismiss").addEventListener("click", () => {
  notify([]);
  tree.focus();
});
file.addEventListener("change", () => {
  const picked = file.files?.[0];
  if (picked) enqueue(async () => render(await api.load(picked)));
  // Otherwise picking the same file again would not count as a change.
  file.value = "";
});
search.addEventListener("input", () => tree.show(search.value));
search.addEventListener("keydown", (event) => {
  if (event.isComposing || !["Enter", "ArrowDown"].includes(event.key)) return;
  event.preventDefault();
  tree.focus();
});
document.addEventListener("keydown", pressShortcut);
enqueue(async () => render(await api.state()));
