// Starts the page, and ties its parts together.

import { Actions } from "./actions.js";
import { Unavailable } from "./api.js";
import { Background } from "./background.js";
import { all, byId, dialogById, enable, inputById, keepingFocus, onClick } from "./dom.js";
import { moveFocus, pressShortcut } from "./keys.js";
import { forgetLink, isLinked, linkedChoices, linkTo } from "./link.js";
import { announce, notify } from "./notice.js";
import { Queue } from "./queue.js";
import { Session } from "./session.js";
import { Sidebar } from "./sidebar.js";
import { downloadCsv, drawSummary } from "./summary.js";
import { chosenGoal } from "./totals.js";
import { Tree } from "./tree.js";

/** @import { Design } from "./design.js" */

/** There is none until the server has answered. @type {{ actions: Actions, tree: Tree, sidebar: Sidebar } | undefined} */
let page;
/** @type {Design | undefined} */
let drawn;

const background = new Background(redraw);
const queue = new Queue({
  onBusy: () => background.stop(),
  onIdle: () => page && background.resume(page.actions.session),
  onError: (error) => notify([error.message]),
});

function redraw() {
  if (!page) return;
  const { actions, tree, sidebar } = page;
  const { design, session } = actions;
  keepingFocus(() => {
    tree.update(design);
    if (design === drawn) return;
    drawn = design;
    sidebar.update(design);
    enable(byId("undo"), session.canGo("undo"));
    enable(byId("redo"), session.canGo("redo"));
    notify(design.state.warnings.map((warning) => design.outline.withLabels(warning)));
  });
}

/** @param {boolean} isFresh Whether to give up the stored choices. */
function start(isFresh) {
  notify([]);
  queue.add(async (signal) => {
    let session;
    try {
      session = await Session.open(isFresh, signal);
    } catch (error) {
      const retry = { "Try again": () => start(isFresh) };
      const reason = signal.aborted ? "Opening was cancelled." : /** @type {Error} */ (error).message;
      if (error instanceof Unavailable) return notify([reason], retry);
      return notify(["Your earlier choices could not be opened.", reason], { ...retry, "Start again": () => start(true) });
    }
    const actions = new Actions(session, queue, redraw);
    page = { actions, tree: new Tree(byId("tree"), actions, session.design), sidebar: new Sidebar(actions) };
    connect(actions, page.tree);
    document.body.classList.remove("loading");
    redraw();
    openLink(actions);
  });
}

/** @param {Actions} actions */
function openLink(actions) {
  if (!isLinked()) return;
  actions.run(async (signal) => {
    try {
      await actions.session.load(await linkedChoices(), signal);
      forgetLink();
    } catch (error) {
      if (signal.aborted) return forgetLink();
      const { message } = /** @type {Error} */ (error);
      if (error instanceof Unavailable) return notify([message], { "Try again": () => openLink(actions) });
      forgetLink();
      notify(["The choices in this link could not be opened.", message], { "Start again": () => actions.command("clear") });
    }
  });
}

/** @param {Design} design */
async function share(design) {
  const field = inputById("link");
  field.value = await linkTo(design.state);
  byId("link-state").textContent = "";
  dialogById("sharing").showModal();
  field.select();
  // Browsers offer the clipboard only over HTTPS and on this machine, and may refuse even then.
  const isCopied = await navigator.clipboard?.writeText(field.value).then(() => true, () => false);
  byId("link-state").textContent = isCopied ? "Copied to your clipboard." : "Copy it from the field above.";
}

function cancel() {
  queue.cancel();
  announce("Cancelled.");
  // A server that holds the state may have finished just before it was told to stop.
  if (page && !page.actions.session.hasVisitors) page.actions.command("state");
}

/** @param {Actions} actions @param {Tree} tree */
function connect(actions, tree) {
  const [search, file] = [inputById("search"), inputById("file")];
  const clicks = {
    undo: () => actions.go("undo"),
    redo: () => actions.go("redo"),
    clear: () => actions.command("clear"),
    "clear-filled": () => actions.command("clear", { only_filled: true }),
    complete: () => actions.command("complete", { ...chosenGoal(), switch: true }),
    finish: () => {
      byId("finishing").scrollIntoView();
      byId("finishing").focus({ preventScroll: true });
    },
    save: () => actions.save(),
    load: () => file.click(),
    share: () => actions.run(() => share(actions.design)),
    review: () =>
      actions.run(async () => {
        drawSummary(actions.design);
        dialogById("design").showModal();
      }),
    print: () => print(),
    csv: () => downloadCsv(actions.design),
  };
  for (const [id, action] of Object.entries(clicks)) onClick(byId(id), action);
  file.addEventListener("change", () => {
    const picked = file.files?.[0];
    if (picked) actions.load(picked);
    // Otherwise picking the same file again would not count as a change.
    file.value = "";
  });
  search.addEventListener("input", () => {
    tree.search(search.value);
    scrollTo(0, 0);
    announce(search.value.trim() && (byId("tree").querySelector("h2")?.textContent ?? ""));
  });
  search.addEventListener("keydown", (event) => {
    if (event.isComposing || !["Enter", "ArrowDown"].includes(event.key)) return;
    event.preventDefault();
    tree.focus();
  });
  addEventListener("hashchange", () => openLink(actions));
  addEventListener("beforeprint", () => drawSummary(actions.design));
}

onClick(byId("stop"), cancel);
onClick(byId("dismiss"), () => notify([]));
for (const close of all(document, "dialog .close")) onClick(close, () => close.closest("dialog")?.close());
byId("tree").addEventListener("keydown", moveFocus);
document.addEventListener("keydown", pressShortcut);
start(false);
