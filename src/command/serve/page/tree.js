// The options, as a tree or as search results. Only what is unfolded is built, a page at a time,
// so the cost of a click does not grow with the model.

import { button, counted, element } from "./dom.js";
import { OptionControl } from "./option.js";

const PAGE = 200;
const UNFOLDED_AT_FIRST = 150;
const DEEPEST_AT_FIRST = 8;
const STOPS = ".pick, .fold, .more";

export class Tree {
  /** @param {HTMLElement} container @param {import("./option.js").Actions} actions */
  constructor(container, actions) {
    this.container = container;
    this.actions = actions;
    /** @type {import("./api.js").Row[]} */
    this.rows = [];
    /** @type {number[]} */
    this.roots = [];
    /** @type {number[][]} */
    this.children = [];
    /** @type {Set<number>} */
    this.unfolded = new Set();
    /** @type {OptionControl[]} */
    this.controls = [];
    /** The one button that Tab reaches. @type {HTMLElement | undefined} */
    this.stop = undefined;
    container.addEventListener("keydown", (event) => this.move(event));
    container.addEventListener("focusin", ({ target }) => {
      if (target instanceof HTMLElement && target.matches(STOPS)) this.setStop(target);
    });
  }

  /** @param {import("./api.js").Row[]} rows */
  setRows(rows) {
    this.rows = rows;
    this.roots = [];
    this.children = rows.map(() => []);
    rows.forEach(({ parent }, row) => (parent === null ? this.roots : this.children[parent]).push(row));
    this.unfolded.clear();
    // Whole levels are unfolded while they fit, and the first always.
    let [level, shown] = [this.roots, this.roots.length];
    for (let depth = 0; depth < DEEPEST_AT_FIRST; depth++) {
      const next = level.flatMap((row) => this.children[row]);
      shown += next.length;
      if (shown > UNFOLDED_AT_FIRST && level.length > 1) break;
      level.forEach((row) => this.unfolded.add(row));
      level = next;
    }
  }

  /** Shows the options whose names hold every word; with no words, the tree. @param {string} query */
  show(query) {
    const words = query.toLowerCase().split(/\s+/).filter(Boolean);
    this.controls = [];
    this.container.replaceChildren();
    if (words.length > 0) {
      const names = this.rows.flatMap(({ name }) => name ?? []);
      const found = names.filter((name) => words.every((word) => name.toLowerCase().includes(word)));
      found.sort((a, b) => a.length - b.length);
      this.container.append(element("p", "hint", `${counted(found.length, "option")} found`));
      this.fill(this.container, found, (name) => this.option(name, name));
    } else if (this.rows.length === 0) {
      this.container.append(element("p", "hint", "This model has no options."));
    } else {
      this.fill(this.container, this.roots, (row) => this.node(row));
    }
    this.setStop(this.stops()[0]);
  }

  update() {
    this.controls.forEach((control) => control.update());
  }

  focus() {
    this.stop?.focus();
  }

  /** @template T @param {HTMLElement} list @param {T[]} items @param {(item: T) => HTMLElement} build */
  fill(list, items, build) {
    const built = items.slice(0, PAGE).map(build);
    list.append(...built);
    const rest = items.slice(PAGE);
    if (rest.length > 0) {
      const more = button("more", `Show more (${rest.length.toLocaleString("en")} left)`, () => {
        more.remove();
        this.fill(list, rest, build)[0].querySelector("button")?.focus();
      });
      more.tabIndex = -1;
      list.append(more);
    }
    return built;
  }

  /** @param {string} name @param {string} label */
  option(name, label) {
    const control = new OptionControl(name, label, this.actions);
    this.controls.push(control);
    return control.element;
  }

  /** @param {number} row @returns {HTMLElement} */
  node(row) {
    const { name, label } = this.rows[row];
    const below = this.children[row];
    if (name !== null && below.length === 0) return this.option(name, label);
    const list = element("div", "children");
    list.role = "group";
    list.ariaLabel = label;
    const build = () => this.fill(list, below, (child) => this.node(child));
    if (name === null && below.every((child) => this.children[child].length === 0)) {
      build();
      return element("div", "slot", element("span", "", label), list);
    }
    const display = () => {
      list.hidden = !this.unfolded.has(row);
      fold.ariaExpanded = String(!list.hidden);
      if (!list.hidden && !list.hasChildNodes()) build();
    };
    const fold = button("fold", name === null ? label : "", () => {
      if (!this.unfolded.delete(row)) this.unfolded.add(row);
      display();
    });
    fold.tabIndex = -1;
    fold.ariaLabel = `Contents of ${label}`;
    const head = element("div", "head", fold);
    if (name !== null) head.append(this.option(name, label));
    head.append(element("span", "count", `${below.length} inside`));
    display();
    return element("div", "branch", head, list);
  }

  stops() {
    const all = /** @type {NodeListOf<HTMLElement>} */ (this.container.querySelectorAll(STOPS));
    return [...all].filter((stop) => !stop.closest("[hidden]"));
  }

  /** @param {HTMLElement | undefined} stop */
  setStop(stop) {
    if (this.stop) this.stop.tabIndex = -1;
    this.stop = stop;
    if (stop) stop.tabIndex = 0;
  }

  /** @param {KeyboardEvent} event */
  move(event) {
    if (!this.stop || event.altKey || !/^(Arrow|Home$|End$)/.test(event.key)) return;
    event.preventDefault();
    const stops = this.stops();
    const at = stops.indexOf(this.stop);
    const here = this.stop.getBoundingClientRect();
    /** @type {(stop: HTMLElement) => DOMRect} */
    const box = (stop) => stop.getBoundingClientRect();
    /** @type {Record<string, () => HTMLElement | undefined>} */
    const targets = {
      ArrowRight: () => stops[at + 1],
      ArrowLeft: () => stops[at - 1],
      ArrowDown: () => stops.slice(at).find((stop) => box(stop).top >= here.bottom),
      ArrowUp: () => stops.slice(0, at).findLast((stop) => box(stop).bottom <= here.top),
      Home: () => stops[0],
      End: () => stops.at(-1),
    };
    targets[event.key]?.()?.focus();
  }
}
