// What the visitor can ask for. Each is decided when its turn comes, from the design as it is then.

import { choiceName, Refusal } from "./api.js";
import { download } from "./dom.js";
import { showConflict, showWhy } from "./explain.js";
import { isExclusive } from "./outline.js";

/** @import { Choice, Comparison } from "./api.js" */
/** @import { Item } from "./outline.js" */
/** @import { Queue } from "./queue.js" */
/** @import { Session } from "./session.js" */

const LARGEST_FILE_BYTES = 16 * 2 ** 20;

export class Actions {
  /** @param {Session} session @param {Queue} queue @param {() => void} redraw */
  constructor(session, queue, redraw) {
    this.session = session;
    this.queue = queue;
    this.redraw = redraw;
  }

  get design() {
    return this.session.design;
  }

  /** @param {import("./queue.js").Task} task */
  run(task) {
    // A failure redraws too, which puts back a field whose value was refused.
    this.queue.add((signal) => task(signal).finally(this.redraw));
  }

  /** A click on an option. @param {Item} item */
  toggle(item) {
    this.run(async (signal) => {
      const [name, status] = [item.name ?? "", this.design.status(item)];
      const hasPicksInside = item.children.some((child) => this.design.picked.has(child));
      if (!this.design.isIn(item)) await this.choose({ name, selected: true }, signal);
      else if (status === "chosen" && !hasPicksInside) await this.withdraw(name, signal);
      else if (!isExclusive(item)) await this.choose({ name, selected: false }, signal);
      else if (status === "filled") await this.choose({ name, selected: true }, signal);
      else if (status === "chosen") await this.withdraw(name, signal);
      else await this.showReasons(item, signal);
    });
  }

  /** @param {Item} item */
  toggleRejection(item) {
    const name = item.name ?? "";
    this.run((signal) =>
      this.design.status(item) === "rejected" ? this.withdraw(name, signal) : this.choose({ name, selected: false }, signal),
    );
  }

  /** @param {string} name An option, a comparison, or a quantity for every choice about it. */
  clear(name) {
    this.run(async (signal) => {
      const isHeld = this.design.own.some((choice) => choice.name === name || choiceName(choice) === name);
      if (isHeld) await this.withdraw(name, signal);
    });
  }

  /** Takes the place of an earlier comparison of the same sort. @param {Comparison} comparison */
  compare(comparison) {
    this.run((signal) => {
      const earlier = this.design.comparisons(comparison.name).filter(({ operator }) => operator === comparison.operator);
      return this.choose(comparison, signal, earlier.map(choiceName));
    });
  }

  /** @param {Item} list */
  addTo(list) {
    this.run(async (signal) => {
      const name = list.children.find((part) => !this.design.isIn(part))?.name;
      if (name) await this.choose({ name, selected: true }, signal);
    });
  }

  /** @param {Item} part */
  remove(part) {
    this.run(async (signal) => {
      if (this.design.isIn(part)) await this.attempt(`Removing ${part.full}`, "remove", { name: part.name }, [], signal);
    });
  }

  /** @param {Item} item */
  explain(item) {
    this.run((signal) => this.showReasons(item, signal));
  }

  /** @param {"complete" | "clear" | "state"} route @param {object} body */
  command(route, body = {}) {
    this.run((signal) => this.session.change(route, body, signal));
  }

  /** @param {"undo" | "redo"} direction */
  go(direction) {
    this.run((signal) => this.session.go(direction, signal));
  }

  save() {
    this.run(async (signal) => {
      const text = JSON.stringify(await this.session.ask("save", {}, signal), null, 2);
      download(`${this.design.outline.fileStem}.choices.json`, "application/json", `${text}\n`);
    });
  }

  /** @param {Blob} file */
  load(file) {
    this.run(async (signal) => {
      // The server hangs up on a larger body, which a browser reports as a lost connection.
      if (file.size > LARGEST_FILE_BYTES) throw new Error("That file is larger than 16 MiB.");
      await this.session.load(file, signal);
    });
  }

  /** @param {Item} item @param {AbortSignal} signal */
  async showReasons(item, signal) {
    const { steps } = await this.session.ask("why", { name: item.name ?? item.quantity }, signal);
    showWhy(item, steps, this.design);
  }

  /** @param {string} name @param {AbortSignal} signal */
  withdraw(name, signal) {
    return this.session.change("choose", { name, selected: null, switch: true }, signal);
  }

  /** @param {Choice} choice @param {AbortSignal} signal @param {string[]} withdraw */
  choose(choice, signal, withdraw = []) {
    const body = { name: choiceName(choice), selected: "operator" in choice || choice.selected, switch: true };
    return this.attempt(this.design.outline.choiceText(choice), "choose", body, withdraw, signal);
  }

  /**
   * Makes a change, or shows why it cannot be made and how it could.
   * @param {string} wish
   * @param {string} route
   * @param {object} body
   * @param {string[]} withdraw
   * @param {AbortSignal} signal
   */
  async attempt(wish, route, body, withdraw, signal) {
    try {
      await this.session.change(route, { ...body, withdraw }, signal);
    } catch (error) {
      if (!(error instanceof Refusal) || !error.conflict) throw error;
      showConflict(wish, error.conflict, this.design, (more) =>
        this.run((signal) => this.attempt(wish, route, body, [...withdraw, ...more], signal)),
      );
    }
  }
}
