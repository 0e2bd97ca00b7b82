// A link that holds the choices: `#design=1.` and then saved choices, deflated and in base64url.
// People keep links, so version 1 must always open.

/** @import { State } from "./api.js" */

const PREFIX = "#design=";
const VERSION = "1";
const MOST_INFLATED_BYTES = 8 * 2 ** 20;

/** @param {State} state */
export async function linkTo({ choices, filled }) {
  const version = choices.some((choice) => "operator" in choice) ? 2 : 1;
  const saved = new Blob([JSON.stringify({ format: "cool-choices", version, choices, filled })]);
  const deflated = await new Response(saved.stream().pipeThrough(new CompressionStream("deflate-raw"))).arrayBuffer();
  const base64 = btoa(Array.from(new Uint8Array(deflated), (byte) => String.fromCharCode(byte)).join(""));
  const data = base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  return `${location.href.split("#")[0]}${PREFIX}${VERSION}.${data}`;
}

export const isLinked = () => location.hash.startsWith(PREFIX);

/** Otherwise a reload would undo all that was chosen since the link was opened. */
export function forgetLink() {
  history.replaceState(null, "", location.href.split("#")[0]);
}

/** The saved choices that the page's address holds. */
export async function linkedChoices() {
  const [version, data] = location.hash.slice(PREFIX.length).split(".");
  if (version !== VERSION) throw new Error("It is of a kind that this page does not know.");
  const chunks = [];
  let size = 0;
  try {
    const binary = atob(data.replaceAll("-", "+").replaceAll("_", "/"));
    const deflated = new Blob([Uint8Array.from(binary, (character) => character.charCodeAt(0))]);
    const reader = deflated.stream().pipeThrough(new DecompressionStream("deflate-raw")).getReader();
    while (size <= MOST_INFLATED_BYTES) {
      const { done, value } = await reader.read();
      if (done) return new Blob(chunks);
      chunks.push(value);
      size += value.length;
    }
    await reader.cancel();
  } catch {
    throw new Error("It is damaged, or part of it is missing.");
  }
  throw new Error("It holds too much.");
}
