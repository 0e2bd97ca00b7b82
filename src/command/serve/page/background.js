// What each option would add, and how many designs are left. These are asked for only while the
// visitor waits for nothing else, and the page does without them if they fail.

import { post } from "./api.js";
import { byId } from "./dom.js";
import { designsText } from "./format.js";

/** @import { Design } from "./design.js" */
/** @import { Session } from "./session.js" */

/**
 * The style sheet fades out figures that are slow to be replaced. Restyling every option costs a
 * large model more than the rest of a click, so that is spared where options have no figures.
 * @param {"effects" | "count" | "done"} stage
 * @param {Design} design
 */
function showStage(stage, design) {
  document.body.dataset.background = stage;
  byId("tree").classList.toggle("stale-effects", stage === "effects" && design.outline.totals.length > 0);
  byId("count").classList.toggle("stale", stage !== "done");
}

export class Background {
  /** @param {() => void} onEffects */
  constructor(onEffects) {
    this.onEffects = onEffects;
    this.controller = new AbortController();
    /** The design that each was last answered for. @type {{ effects?: Design, count?: Design }} */
    this.answered = {};
  }

  stop() {
    this.controller.abort();
  }

  /** Asks for whatever is not yet known of the present design. @param {Session} session */
  async resume({ design, held }) {
    this.controller = new AbortController();
    const { signal } = this.controller;
    const ask = (/** @type {"effects" | "count"} */ route) => {
      showStage(route, design);
      return post(route, held, signal, false).catch(() => null);
    };
    if (this.answered.effects !== design) {
      const effects = await ask("effects");
      if (signal.aborted) return;
      this.answered.effects = design;
      design.setEffects(effects ?? { adds: {}, blocked: [] });
      this.onEffects();
    }
    if (this.answered.count !== design) {
      const reply = await ask("count");
      if (signal.aborted) return;
      this.answered.count = design;
      byId("count").textContent = reply?.count ? designsText(reply.count) : "";
    }
    showStage("done", design);
  }
}
