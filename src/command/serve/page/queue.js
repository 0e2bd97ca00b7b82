// Runs what the visitor asks for in the order asked, so that replies cannot cross.

import { byId, keepingFocus } from "./dom.js";

const SLOW_MS = 600;

/** @typedef {(signal: AbortSignal) => Promise<void>} Task */

export class Queue {
  /** @param {{ onBusy: () => void, onIdle: () => void, onError: (error: Error) => void }} listeners */
  constructor(listeners) {
    this.listeners = listeners;
    this.last = Promise.resolve();
    this.controller = new AbortController();
    this.waiting = 0;
    this.timer = 0;
  }

  /** @param {Task} task */
  add(task) {
    if (this.waiting++ === 0) this.begin();
    const { signal } = this.controller;
    this.last = this.last
      .then(() => (signal.aborted ? undefined : task(signal)))
      .catch((error) => signal.aborted || this.listeners.onError(error))
      .then(() => {
        if (--this.waiting === 0) this.end();
      });
  }

  /** Stops the running task, and drops those behind it. */
  cancel() {
    this.controller.abort();
    this.controller = new AbortController();
  }

  begin() {
    document.body.ariaBusy = "true";
    this.timer = setTimeout(() => (byId("working").hidden = false), SLOW_MS);
    this.listeners.onBusy();
  }

  end() {
    clearTimeout(this.timer);
    keepingFocus(() => (byId("working").hidden = true));
    this.listeners.onIdle();
    document.body.ariaBusy = "false";
  }
}
