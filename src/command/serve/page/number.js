// The controls for quantities: a field for a number, and a line for one that is worked out.

import { button, element, idOf, isolated, setText } from "./dom.js";
import { amountText, boundsText, comparisonText, isFixed, toNumber } from "./format.js";
import { TAGS } from "./option.js";

/** @import { Actions } from "./actions.js" */
/** @import { Bounds } from "./api.js" */
/** @import { Design } from "./design.js" */
/** @import { Control } from "./option.js" */
/** @import { Item } from "./outline.js" */

/** What a field holds, as the server reads numbers, or null if it is no number. @param {HTMLInputElement} input */
export function typedNumber({ value, valueAsNumber }) {
  if (/^-?\d+(\.\d+)?$/.test(value)) return value;
  if (!Number.isFinite(valueAsNumber)) return null;
  return valueAsNumber.toLocaleString("en", { useGrouping: false, maximumFractionDigits: 20 });
}

/** @param {HTMLInputElement} input @param {Item} item @param {Bounds} range */
function problemWith(input, item, range) {
  const { badInput, rangeOverflow, rangeUnderflow, stepMismatch } = input.validity;
  if (badInput) return "Enter a number.";
  // A value that only the other choices rule out is sent, since the conflict has repairs to offer.
  const [low, high] = [item.low ?? range[0], item.high ?? range[1]].map(toNumber);
  const isDeclared = low <= input.valueAsNumber && input.valueAsNumber <= high;
  if ((rangeOverflow || rangeUnderflow) && !isDeclared) {
    return `Enter a number from ${amountText(range[0])} to ${amountText(range[1])}.`;
  }
  if (!stepMismatch) return "";
  const isWhole = toNumber(item.step ?? 1) === 1 && Number.isInteger(toNumber(range[0]));
  return isWhole ? "Enter a whole number." : `Go in steps of ${amountText(item.step ?? 1)} from ${amountText(range[0])}.`;
}

/** @param {Item} item @param {Design} design @param {Bounds} range */
function hintOf(item, design, range) {
  const hints = [isFixed(range) ? `Only ${boundsText(range, item.unit)}` : boundsText(range, item.unit)];
  if (!isFixed(range) && toNumber(item.step ?? 1) !== 1) hints.push(`in steps of ${amountText(item.step ?? 1)}`);
  const limits = design.comparisons(item.quantity).filter(({ operator }) => operator !== "=");
  return [...hints, ...limits.map((limit) => `you asked for ${comparisonText(limit, item.unit)}`)].join(", ");
}

/** @param {Item} item @param {Actions} actions @returns {Control} */
export function numberControl(item, actions, title = item.title) {
  const name = item.quantity ?? "";
  const [input, slider] = [element("input", ""), element("input", "")];
  const label = element("label", "name", isolated(title));
  const [hint, tag, problem] = [element("span", "hint"), element("span", "tag"), element("p", "problem")];
  const clear = button("quiet", "Clear", () => actions.clear(name));
  const why = button("quiet", "Why?", () => actions.explain(item));
  const about = element("p", "meta", hint, " ", tag);
  input.type = "number";
  slider.type = "range";
  // The field does all that the slider does.
  slider.tabIndex = -1;
  slider.ariaHidden = "true";
  label.htmlFor = idOf(input);
  input.setAttribute("aria-describedby", `${idOf(about)} ${idOf(problem)}`);
  problem.role = "alert";
  clear.ariaLabel = `Clear ${item.full}`;
  why.ariaLabel = `Why? ${item.full}`;
  const box = element("span", "box", input, isolated(item.unit ?? "", "unit"));
  const field = element("div", "number", label, element("div", "entry", box, slider, clear, why), about, problem);
  if (item.description) label.after(element("p", "description", isolated(item.description)));
  field.dataset.name = name;

  /** @type {Bounds} */
  let range = [item.low ?? 0, item.high ?? 0];
  // A redraw must not take away what the visitor is typing, or has yet to correct.
  let isEditing = false;
  /** @type {Design | undefined} */
  let drawn;
  function commit() {
    const text = input.value === "" && !input.validity.badInput ? "" : problemWith(input, item, range);
    setText(problem, text);
    input.ariaInvalid = String(text !== "");
    if (text !== "") return;
    isEditing = false;
    const value = typedNumber(input);
    if (value === null) actions.clear(name);
    else actions.compare({ name, operator: "=", value });
  }
  input.addEventListener("input", () => (isEditing = true));
  input.addEventListener("change", commit);
  slider.addEventListener("input", () => {
    isEditing = true;
    input.value = slider.value;
  });
  slider.addEventListener("change", commit);

  /** @param {Design} design */
  function update(design) {
    const status = design.numberStatus(item);
    const suggestion = design.suggestions.get(name);
    const suggested = suggestion && "value" in suggestion ? suggestion.value : undefined;
    range = design.state.ranges[name] ?? range;
    field.hidden = design.absent.has(item.row);
    field.dataset.status = status;
    field.classList.toggle("suggested", suggested !== undefined);
    for (const control of [input, slider]) {
      [control.min, control.max] = range.map((bound) => String(toNumber(bound)));
      control.step = String(toNumber(item.step ?? 1));
    }
    input.placeholder = suggested === undefined ? "" : String(toNumber(suggested));
    setText(hint, hintOf(item, design, range));
    const suggestionText = suggested === undefined ? "" : `Suggested: ${amountText(suggested, item.unit)}`;
    setText(tag, status === "filled" ? (TAGS.filled ?? "") : suggestionText);
    clear.hidden = design.comparisons(name).length === 0;
    why.hidden = status !== "required";
    slider.hidden = isFixed(range);
    if (design !== drawn && !field.matches(":focus-within")) isEditing = false;
    drawn = design;
    if (isEditing) return;
    setText(problem, "");
    input.ariaInvalid = "false";
    const [low] = design.bounds(item) ?? range;
    input.value = status === "open" ? "" : String(String(low).includes("/") ? toNumber(low) : low);
    slider.value = input.value || input.placeholder || slider.min;
  }
  return { element: field, update };
}

/** @param {Item} item @returns {Control} */
export function derivedControl(item) {
  const value = isolated("", "value");
  value.dir = "ltr";
  const line = element("p", "derived", isolated(item.title), " ", value);
  if (item.description) line.append(isolated(item.description, "description"));
  /** @param {Design} design */
  function update(design) {
    const bounds = design.bounds(item);
    line.hidden = !bounds || design.absent.has(item.row);
    if (bounds) setText(value, boundsText(bounds, item.unit));
  }
  return { element: line, update };
}
