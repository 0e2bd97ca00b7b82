// The options, as cards or as search results. Only what is unfolded is built, a page at a time,
// so the cost of a click does not grow with the model.

import { all, button, element, idOf, isolated, isShown } from "./dom.js";
import { counted, listed } from "./format.js";
import { derivedControl, numberControl } from "./number.js";
import { optionControl } from "./option.js";
import { groupKey, isExclusive, isValue } from "./outline.js";
import { partsControl } from "./parts.js";

/** @import { Actions } from "./actions.js" */
/** @import { Design } from "./design.js" */
/** @import { Control } from "./option.js" */
/** @import { Item } from "./outline.js" */

const PAGE = 60;
const LONGEST_NARROW_TITLE = 16;
/** A model of up to so many rows is shown whole. */
const SMALL_MODEL = 600;
/** In a larger one, a section starts unfolded if it has few rows, or is one of a few cards. */
const SMALL_SECTION = 8;
const FEW_CARDS = 12;
const DEEPEST_UNFOLDED = 12;

/** Whether it only heads other rows, with nothing of its own to pick. @param {Item} item */
const isSection = (item) =>
  ["object", "choice", "parts"].includes(item.kind) || (Boolean(item.mandatory) && item.children.length > 0);

/** A typed feature that is always there would only repeat the name of its value. @param {Item} item */
function orItsValue(item) {
  const [first, ...others] = item.children;
  return isSection(item) && !item.description && first && others.length === 0 && isValue(first) ? first : item;
}

/** @param {Item[]} items */
function groupHint([item, ...others]) {
  if (item.kind === "option") return "Pick one";
  if (item.mandatory) return "Comes with";
  const { least, most } = item.group ?? { least: 0, most: null };
  if (least === 0 && others.length === 0) return "Optional";
  if (least === most) return `Pick ${least === 1 ? "one" : least}`;
  if (most === null) return least === 0 ? "Pick any" : `Pick any, at least ${least === 1 ? "one" : least}`;
  return least === 0 ? `Pick up to ${most === 1 ? "one" : most}` : `Pick ${least} to ${most}`;
}

export class Tree {
  /** @param {HTMLElement} container @param {Actions} actions @param {Design} design */
  constructor(container, actions, design) {
    this.container = container;
    this.actions = actions;
    this.design = design;
    /** How to redraw each thing that has been built. @type {Control["update"][]} */
    this.updates = [];
    /** What the visitor folded or unfolded, under keys that outlast an outline. @type {Map<string, boolean>} */
    this.folds = new Map();
    this.query = "";
    this.hasFewCards = true;
    this.search("");
  }

  /** @param {Design} design */
  update(design) {
    const isNewOutline = design.outline !== this.design.outline;
    this.design = design;
    if (!isNewOutline) return this.updates.forEach((update) => update(design));
    const focused = all(this.container, ".option:focus-within")[0]?.dataset.name;
    this.search(this.query);
    all(this.container, ".option").find(({ dataset }) => dataset.name === focused)?.querySelector("button")?.focus();
  }

  /** Shows what has every word in its name; with no words, everything. @param {string} query */
  search(query) {
    const words = query.toLowerCase().split(/\s+/).filter(Boolean);
    this.query = query;
    this.updates = [];
    this.container.replaceChildren(...(words.length > 0 ? [this.results(words)] : this.cards()));
  }

  focus() {
    all(this.container, ".pick, .fold, .add, input").find(isShown)?.focus();
  }

  /** @param {Control} control */
  add({ element, update }) {
    this.updates.push(update);
    update(this.design);
    return element;
  }

  /** @param {string[]} words */
  results(words) {
    const { outline, absent } = this.design;
    const found = outline.items.filter((item) => {
      if (item.hidden || absent.has(item.row) || (item.name === null && item.kind !== "number")) return false;
      const text = `${item.full} ${item.name ?? item.quantity} ${item.parent?.title ?? ""}`.toLowerCase();
      return words.every((word) => text.includes(word));
    });
    const isNamed = (/** @type {Item} */ item) => words.every((word) => item.full.toLowerCase().includes(word));
    found.sort((a, b) => Number(isNamed(b)) - Number(isNamed(a)) || a.depth - b.depth);
    const grid = element("div", "tiles wide");
    this.fill(grid, found, (item) => {
      if (item.kind === "number") return [this.add(numberControl(item, this.actions, item.full))];
      const description = item.kind === "feature" ? item.parent?.title : item.description;
      return [this.add(optionControl(item, this.actions, item.full, description))];
    });
    const heading = element("h2", "name", `${counted(found.length, "option")} found`);
    return element("section", "section", heading, grid);
  }

  cards() {
    const { roots } = this.design.outline;
    if (roots.length === 0) return [element("p", "section hint", "There is nothing to choose here.")];
    // The page's title already stands for a lone root.
    const branches = roots.filter((root) => root.children.length > 0);
    const [first] = branches;
    const isTitle = branches.length === 1 && (first.kind === "object" || this.design.status(first) === "required");
    const items = roots.flatMap((root) => (isTitle && root === first ? root.children : [root]));
    this.hasFewCards = items.filter(isSection).length <= FEW_CARDS;
    return this.contents(items, 2);
  }

  /** @param {Item[]} items Siblings. @param {number} level That of their headings. */
  contents(items, level) {
    /** The siblings that are picked among together stay together. @type {Map<string | Item, Item[]>} */
    const blocks = new Map();
    const totals = new Set(this.design.outline.totals.map(({ name }) => name));
    const listedItems = items.filter(({ kind, quantity }) => kind !== "derived" || !totals.has(quantity ?? ""));
    for (const item of listedItems.map(orItsValue)) {
      const key = item.name === null || isSection(item) ? item : groupKey(item);
      const block = blocks.get(key) ?? [];
      blocks.set(key, block);
      block.push(item);
    }
    const list = element("div", "blocks");
    this.fill(list, [...blocks.values()], (block) => {
      const [item] = block;
      if (item.kind === "number") return [this.add(numberControl(item, this.actions))];
      if (item.kind === "derived") return [this.add(derivedControl(item))];
      return [isSection(item) ? this.section(item, level) : this.group(block, level)];
    });
    return [list];
  }

  /** @template T @param {HTMLElement} list @param {T[]} items @param {(item: T) => HTMLElement[]} build */
  fill(list, items, build) {
    const built = items.slice(0, PAGE).flatMap(build);
    list.append(...built);
    const rest = items.slice(PAGE);
    if (rest.length > 0) {
      const more = button("more", `Show more (${rest.length.toLocaleString("en")} left)`, () => {
        more.remove();
        this.fill(list, rest, build)[0].querySelector("button")?.focus();
      });
      list.append(more);
    }
    return built;
  }

  /** @param {Item} item @param {number} level */
  section(item, level) {
    const { actions } = this;
    const body = element("div", "body");
    const heading = element("div", "name");
    heading.role = "heading";
    heading.ariaLevel = String(level);
    const section = element("section", `section ${item.kind}-section`, heading, body);
    const build = () => {
      if (item.description) body.append(element("p", "description", isolated(item.description)));
      if (item.kind !== "parts") body.append(...this.contents(item.children, level + 1));
      else body.append(this.add(partsControl(item, actions, (part) => this.contents(part.children, level + 1))));
    };
    if (item.kind === "choice" && this.isSmall) {
      heading.append(isolated(item.title));
      build();
    } else {
      const isOpen = this.isSmall || item.size <= SMALL_SECTION || (level === 2 && this.hasFewCards);
      const fold = this.fold(item, body, build, (design) => isOpen || design.picked.has(item));
      fold.append(isolated(item.title));
      heading.append(fold);
    }
    return this.add({ element: section, update: ({ absent }) => (section.hidden = absent.has(item.row)) });
  }

  /** @param {Item[]} items @param {number} level */
  group(items, level) {
    const [first] = items;
    const hint = element("p", "rule", groupHint(items));
    const grid = element("div", "tiles");
    grid.role = isExclusive(first) ? "radiogroup" : "group";
    grid.ariaLabel = first.parent?.full ?? "Options";
    grid.setAttribute("aria-describedby", idOf(hint));
    grid.classList.toggle("wide", items.some(({ title, children }) => title.length > LONGEST_NARROW_TITLE || children.length > 0));
    this.fill(grid, items, (item) => this.tile(item, level));
    const further = element("p", "hint further");
    const group = element("div", "group", hint, grid, further);
    if (level === 2) group.prepend(element("h2", "name", first.mandatory ? "Included" : "Options"));
    /** @param {Design} design */
    function update(design) {
      group.hidden = items.every(({ row }) => design.absent.has(row));
      // What is picked must not be lost from sight behind "Show more".
      const later = items.slice(PAGE).filter((item) => design.isIn(item));
      further.hidden = later.length === 0;
      if (!further.hidden) further.replaceChildren("Picked further down: ", ...listed(later.map(({ title }) => isolated(title))));
      // Tab reaches one radio button of a group, and the arrows the rest.
      const radios = all(grid, ':scope > .option > [role="radio"]');
      const stop = radios.find((radio) => radio.ariaChecked === "true") ?? radios[0];
      for (const radio of radios) {
        const tabIndex = radio === stop ? 0 : -1;
        if (radio.tabIndex !== tabIndex) radio.tabIndex = tabIndex;
      }
    }
    return this.add({ element: group, update });
  }

  /** An option, and a panel for what is inside it. @param {Item} item @param {number} level */
  tile(item, level) {
    const tile = this.add(optionControl(item, this.actions));
    if (item.children.length === 0) return [tile];
    const panel = element("div", "panel");
    const build = () =>
      panel.append(element("div", "caption", isolated(item.title)), ...this.contents(item.children, level + 1));
    const fold = this.fold(item, panel, build, (design) => design.isIn(item) && this.opensWhenIn(item, design));
    // The contents of a part do not exist until it does, so there is nothing to look at before.
    if (item.kind === "part") return [tile, panel];
    fold.classList.add("aside");
    fold.ariaLabel = fold.title = `Contents of ${item.title}`;
    tile.append(fold);
    return [tile, panel];
  }

  get isSmall() {
    return this.design.outline.items.length <= SMALL_MODEL;
  }

  /** @param {Item} item @param {Design} design */
  opensWhenIn(item, design) {
    return this.isSmall || item.kind === "part" || design.picked.has(item);
  }

  /**
   * A button that folds `body`, which is built when it is first unfolded.
   * @param {Item} item
   * @param {HTMLElement} body
   * @param {() => void} build
   * @param {(design: Design) => boolean} isOpenByDefault
   */
  fold(item, body, build, isOpenByDefault) {
    const key = item.name ?? `${item.depth} ${item.full}`;
    /** @type {boolean | undefined} */
    let lastDefault;
    /** @param {Design} design */
    const update = (design) => {
      const byDefault = isOpenByDefault(design) && (item.depth < DEEPEST_UNFOLDED || item.kind !== "feature");
      // Picking or dropping an option overrides the visitor's earlier folding of it.
      if (lastDefault !== undefined && lastDefault !== byDefault) this.folds.delete(key);
      lastDefault = byDefault;
      body.hidden = !(this.folds.get(key) ?? byDefault);
      fold.ariaExpanded = String(!body.hidden);
      if (!body.hidden && !body.hasChildNodes()) build();
    };
    const fold = button("fold", "", () => {
      this.folds.set(key, Boolean(body.hidden));
      update(this.design);
    });
    return this.add({ element: fold, update });
  }
}
