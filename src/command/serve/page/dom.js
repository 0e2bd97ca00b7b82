// Building the page. Strings only ever become text nodes, so no name can turn into markup.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {(Node | string)[]} children
 */
export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/** Text of the model's, kept from reordering the words around it. @param {string} text */
export const isolated = (text, className = "") => element("bdi", className, text);

/** The same for a place that takes only a string. @param {string} text */
export const isolatedText = (text) => `\u2068${text}\u2069`;

/** @param {string} className @param {Node | string} content @param {() => void} action */
export function button(className, content, action) {
  const made = element("button", className, content);
  made.type = "button";
  onClick(made, action);
  return made;
}

/** @param {HTMLElement} target @param {() => void} action */
export function onClick(target, action) {
  target.addEventListener("click", () => {
    if (target.ariaDisabled !== "true") action();
  });
}

/** Unlike `disabled`, this leaves the focus where it is. @param {HTMLElement} target @param {boolean} isEnabled */
export function enable(target, isEnabled) {
  target.ariaDisabled = String(!isEnabled);
}

/** Leaves the same text alone, which spares a layout. @param {HTMLElement} target @param {string} text */
export function setText(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

/** @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {string} id */
export const inputById = (id) => /** @type {HTMLInputElement} */ (byId(id));

/** @param {string} id */
export const dialogById = (id) => /** @type {HTMLDialogElement} */ (byId(id));

/** @param {ParentNode} parent @param {string} selector */
export const all = (parent, selector) => /** @type {HTMLElement[]} */ ([...parent.querySelectorAll(selector)]);

/** @param {Element} target */
export const isShown = (target) => target.isConnected && !target.closest("[hidden]");

let lastId = 0;

/** An id by which another element can refer to this one. @param {HTMLElement} target */
export const idOf = (target) => (target.id ||= `e${++lastId}`);

/** Redraws. If that takes away what had the focus, the nearest control gets it. @param {() => void} redraw */
export function keepingFocus(redraw) {
  const focused = document.activeElement;
  const ancestors = [];
  for (let above = focused?.parentElement; above; above = above.parentElement) ancestors.push(above);
  redraw();
  if (!focused || isShown(focused) || document.activeElement?.matches(":not(body, [hidden], [hidden] *)")) return;
  for (const above of ancestors.filter(isShown)) {
    const controls = all(above, "button, input").filter(isShown);
    const nearest = controls.find((control) => control.matches(".pick, .add")) ?? controls[0];
    if (nearest) return nearest.focus({ preventScroll: true });
  }
}

/** @param {string} fileName @param {string} type @param {string} text */
export function download(fileName, type, text) {
  const link = element("a", "");
  link.href = URL.createObjectURL(new Blob([text], { type }));
  link.download = fileName;
  link.click();
  // The download reads it after this returns.
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
