// The server's routes, as docs/serve-api.md describes them.

/**
 * @typedef {number | string} Amount A string if it is a fraction or has many digits.
 * @typedef {[Amount, Amount]} Bounds
 * @typedef {{ label: string, parent: number | null, name: string | null }} Row
 * @typedef {{ index: number, least: number, most: number | null }} Group
 * @typedef {{ name: string, title: string, unit?: string }} Total
 * @typedef {{ name: string, selected: boolean }} OptionChoice
 * @typedef {{ name: string, operator: string, value: Amount }} Comparison
 * @typedef {OptionChoice | Comparison} Choice
 * @typedef {{ text: string, kind: "because" | "rule" | "structure", place?: string }} Reason
 * @typedef {Choice & { chosen: boolean, label: string, unit?: string, reasons: Reason[], from: number[] }} Step
 * @typedef {{ steps: Step[], repairs: Choice[][], refused?: Choice[] }} Conflict
 * @typedef {{ adds: Record<string, Amount[]>, blocked: number[] }} Effects
 */

/**
 * @typedef {object} Details
 * @property {"object" | "choice" | "option" | "flag" | "feature" | "part" | "parts" | "number" | "derived"} kind
 * @property {string} [title]
 * @property {string} [full]
 * @property {string} [description]
 * @property {string} [unit]
 * @property {number} [rank]
 * @property {string} [quantity]
 * @property {Amount} [low]
 * @property {Amount} [high]
 * @property {Amount} [step]
 * @property {Group} [group]
 * @property {boolean} [mandatory]
 * @property {boolean} [hidden]
 */

/**
 * @typedef {object} OutlineReply
 * @property {string} title
 * @property {string} model
 * @property {boolean} visitors
 * @property {string} edition
 * @property {Row[]} rows
 * @property {Details[]} details
 * @property {Total[]} totals
 * @property {string[]} notes
 */

/**
 * @typedef {object} State
 * @property {string} edition
 * @property {string} run
 * @property {(boolean | null)[]} values
 * @property {(boolean | null)[]} [firm]
 * @property {Choice[]} choices
 * @property {number[]} filled
 * @property {Record<string, Bounds>} quantities
 * @property {Bounds[]} totals
 * @property {Record<string, Bounds>} ranges
 * @property {Choice[]} suggestions
 * @property {number[]} absent
 * @property {string} output
 * @property {string[]} warnings
 * @property {number} undo
 * @property {number} redo
 */

const RETRY_DELAYS_MS = [300, 1000, 2000];

/** The server understood, and said no. */
export class Refusal extends Error {
  /** @param {{ error: string } & Partial<Conflict>} reply */
  constructor({ error, steps, repairs, refused }) {
    super(error);
    this.conflict = steps && repairs ? { steps, repairs, refused } : null;
  }
}

/** The server is away or busy, so the same request may work later. */
export class Unavailable extends Error {}

/** @param {string} route @param {string | Blob} body @param {AbortSignal} signal */
async function postOnce(route, body, signal) {
  const headers = { "Content-Type": "application/json" };
  let response, reply;
  try {
    response = await fetch(`api/${route}`, { method: "POST", headers, body, signal });
    reply = await response.json();
  } catch {
    signal.throwIfAborted();
    // A proxy that answers in the server's place sends no JSON.
    if (response?.status === 413) throw new Refusal({ error: "That is too large for the server." });
    throw new Unavailable("The server does not answer. Your choices are kept: please try again in a moment.");
  }
  if (response.ok) return reply;
  if (reply.busy) throw new Unavailable("The server is busy. Your choices are kept: please try again in a moment.");
  throw new Refusal(reply);
}

/** @param {number} milliseconds @param {AbortSignal} signal */
function pause(milliseconds, signal) {
  return new Promise((resolve, reject) => {
    setTimeout(resolve, milliseconds);
    signal.addEventListener("abort", () => reject(signal.reason), { once: true });
  });
}

/**
 * @param {string} route
 * @param {object | Blob} body
 * @param {AbortSignal} signal
 * @param {boolean} mayRepeat Whether it does no harm if the server gets the request twice.
 * @returns {Promise<any>}
 */
export async function post(route, body, signal, mayRepeat) {
  const payload = body instanceof Blob ? body : JSON.stringify(body);
  for (const delay of mayRepeat ? RETRY_DELAYS_MS : []) {
    try {
      return await postOnce(route, payload, signal);
    } catch (error) {
      if (!(error instanceof Unavailable)) throw error;
    }
    // Visitors who were turned away together should not all come back together.
    await pause(delay * (0.75 + Math.random() / 2), signal);
  }
  return postOnce(route, payload, signal);
}

/** What the server takes to make or clear just this choice. @param {Choice} choice */
export const choiceName = (choice) =>
  "operator" in choice ? `${choice.name} ${choice.operator} ${choice.value}` : choice.name;
