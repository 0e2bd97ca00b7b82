// The server's routes, as docs/serve.md describes them.

/**
 * @typedef {{ label: string, parent: number | null, name: string | null }} Row
 * @typedef {{ model: string, edition: string, rows: Row[] }} Outline
 * @typedef {{ name: string, selected: boolean }} OptionChoice
 * @typedef {{ name: string, operator: string, value: number | string }} Comparison
 * @typedef {OptionChoice | Comparison} Choice
 * @typedef {Choice & { chosen: boolean, constraints: string[], from: number[] }} Step
 * @typedef {{ steps: Step[], repairs: Choice[][], refused?: Choice[] }} Conflict
 * @typedef {object} State
 * @property {string} edition
 * @property {(boolean | null)[]} values
 * @property {Record<string, [number, number]>} quantities
 * @property {Choice[]} choices
 * @property {string} output
 * @property {string[]} warnings
 * @property {number} undo
 * @property {number} redo
 */

export class Refusal extends Error {
  /** @param {{ error: string } & Partial<Conflict>} reply */
  constructor({ error, steps, repairs, refused }) {
    super(error);
    this.conflict = steps && repairs ? { steps, repairs, refused } : null;
  }
}

/** @param {string} route @param {string | Blob} [body] Makes it a POST. */
async function send(route, body) {
  const post = { method: "POST", headers: { "Content-Type": "application/json" }, body };
  const response = await fetch(`/api/${route}`, body === undefined ? {} : post).catch(() => {
    throw new Error("The server does not answer. Is `cool serve` still running?");
  });
  if (!response.ok) throw new Refusal(await response.json());
  return response;
}

/** @param {string} route @param {string | Blob} [body] */
const json = async (route, body) => (await send(route, body)).json();

/** @returns {Promise<Outline>} */
export const outline = () => json("outline");

/** @returns {Promise<State>} */
export const state = () => json("state");

/** @param {string} name @returns {Promise<Step[]>} */
export const why = async (name) => (await json("why", JSON.stringify({ name }))).steps;

/** @type {(name: string, selected: boolean | null, withdraw: string[]) => Promise<State>} */
export const choose = (name, selected, withdraw) =>
  json("choose", JSON.stringify({ name, selected, withdraw }));

/** @param {"undo" | "redo" | "clear" | "complete"} route @returns {Promise<State>} */
export const command = (route) => json(route, "{}");

/** @param {Blob} file @returns {Promise<State>} */
export async function load(file) {
  // The server hangs up on a larger body, which a browser reports as a lost connection.
  if (file.size > 16 * 2 ** 20) throw new Error("That file is larger than 16 MiB.");
  return json("load", file);
}

export const save = async () => (await send("save")).blob();
