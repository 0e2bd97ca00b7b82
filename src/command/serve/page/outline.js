// The model's rows as a tree, and what each is called.

import { comparisonText } from "./format.js";

/** @import { Choice, Details, OutlineReply } from "./api.js" */

/**
 * @typedef {object} Links
 * @property {number} row
 * @property {string | null} name
 * @property {string} label
 * @property {string} title
 * @property {string} full
 * @property {Item | null} parent
 * @property {Item[]} children Those that are not hidden, in the order to show them.
 * @property {number} depth
 * @property {number} size How many rows are below it, at any depth.
 * @typedef {Omit<Details, "title" | "full"> & Links} Item
 */

/** A choice as the server's sentences spell it. */
const SPELLED_CHOICE = /^(not )?(.*?)(?: (=|\/=|<=?|>=?) (\S+))?$/s;

export class Outline {
  /** @param {OutlineReply} reply */
  constructor({ title, model, visitors, edition, rows, details, totals, notes }) {
    this.title = title;
    this.model = model;
    this.visitors = visitors;
    this.edition = edition;
    this.totals = totals;
    this.notes = notes;
    /** One for each row. @type {Item[]} */
    this.items = [];
    /** @type {Item[]} */
    this.roots = [];
    /** The options and the quantities. @type {Map<string, Item>} */
    this.byName = new Map();
    rows.forEach(({ label, name, parent: above }, row) => {
      const parent = above === null ? null : this.items[above];
      const { title = label, full = title, quantity } = details[row];
      const hidden = details[row].hidden || parent?.hidden;
      const depth = parent ? parent.depth + 1 : 0;
      const item = { ...details[row], row, name, label, title, full, hidden, parent, depth, size: 0, children: [] };
      this.items.push(item);
      if (!hidden) (parent?.children ?? this.roots).push(item);
      const key = name ?? quantity;
      if (key !== undefined && !this.byName.has(key)) this.byName.set(key, item);
    });
    for (const item of this.items.toReversed()) {
      if (item.parent) item.parent.size += item.size + 1;
      sortByRank(item.children);
    }
    sortByRank(this.roots);
  }

  /** The stem for the names of downloads. */
  get fileStem() {
    return this.visitors ? this.model : this.model.replace(/\.[^.]*$/, "");
  }

  /** @param {string} name */
  subject(name) {
    const total = this.totals.find((total) => total.name === name);
    const item = this.byName.get(name);
    return { title: total?.title ?? item?.full ?? name, unit: total?.unit ?? item?.unit };
  }

  /** @param {Choice} choice */
  choiceText(choice) {
    const { title, unit } = this.subject(choice.name);
    if ("operator" in choice) return `${title}: ${comparisonText(choice, unit)}`;
    if (choice.selected) return title;
    const item = this.byName.get(choice.name);
    return item?.kind === "option" && item.parent ? `${item.parent.full}: not ${item.title}` : `Without ${title}`;
  }

  /** A sentence of the server's, with labels for the choices that it quotes. @param {string} sentence */
  withLabels(sentence) {
    return sentence.replace(/`([^`]*)`/g, (quoted, text) => {
      const [, not, name, operator, value] = SPELLED_CHOICE.exec(text) ?? [];
      if (this.byName.has(text)) return `“${this.subject(text).title}”`;
      if (!this.byName.has(name) && !this.totals.some((total) => total.name === name)) return quoted;
      return `“${this.choiceText(operator ? { name, operator, value } : { name, selected: !not })}”`;
    });
  }
}

/** @param {Item[]} siblings */
function sortByRank(siblings) {
  if (!siblings.some((item) => item.rank !== undefined)) return;
  const ranks = new Map(siblings.map((item, at) => [item, item.rank ?? at]));
  siblings.sort((a, b) => Number(ranks.get(a)) - Number(ranks.get(b)));
}

/** Whether picking it drops its siblings. @param {Item} item */
export const isExclusive = (item) => item.kind === "option" || (item.group?.most === 1 && !item.mandatory);

/** Whether it is the number or the text of a typed feature. @param {Item} item */
export const isValue = (item) => item.parent?.kind === "feature" && ["number", "choice"].includes(item.kind);

/** The same for all the siblings that are picked among together. @param {Item} item */
export const groupKey = (item) => `${item.parent?.row}/${item.mandatory ? "mandatory" : item.group?.index}`;
