// The totals, the limits that a visitor sets on them, and completing the design by one of them.

import { button, byId, dialogById, element, inputById, isolated, isolatedText, setText } from "./dom.js";
import { boundsText, capitalized, comparisonText, isFixed } from "./format.js";
import { typedNumber } from "./number.js";

/** @import { Actions } from "./actions.js" */
/** @import { Total } from "./api.js" */
/** @import { Design } from "./design.js" */
/** @import { Control } from "./option.js" */

/** @param {Total} total @param {number} index @param {Actions} actions */
function askForLimit(total, index, actions) {
  const [value, operator] = [inputById("limit-value"), inputById("limit-operator")];
  const [earlier] = actions.design.comparisons(total.name).filter((limit) => ["<=", ">="].includes(limit.operator));
  byId("limit-name").textContent = total.title;
  byId("limit-unit").textContent = total.unit ?? "";
  byId("limit-hint").textContent = `With your choices so far: ${boundsText(actions.design.state.totals[index], total.unit)}`;
  operator.value = earlier?.operator ?? "<=";
  value.value = String(earlier?.value ?? "");
  byId("limit-clear").hidden = actions.design.comparisons(total.name).length === 0;
  byId("limit-clear").onclick = () => actions.clear(total.name);
  byId("limit-form").onsubmit = (event) => {
    event.preventDefault();
    const typed = typedNumber(value);
    if (typed === null) return;
    dialogById("limit").close();
    actions.compare({ name: total.name, operator: operator.value, value: typed });
  };
  dialogById("limit").showModal();
}

/** @param {Total} total @param {number} index @param {Actions} actions @returns {Control} */
function totalControl(total, index, actions) {
  const value = element("span", "value");
  const limit = button("quiet", "", () => askForLimit(total, index, actions));
  const line = element("div", "total", isolated(total.title, "title"), value, limit);
  line.dataset.name = total.name;
  /** @param {Design} design */
  function update(design) {
    const bounds = design.state.totals[index];
    const limits = design.comparisons(total.name).map((comparison) => comparisonText(comparison, total.unit));
    setText(value, boundsText(bounds, total.unit));
    setText(limit, capitalized(limits.join(", ")) || "Set a limit");
    limit.ariaLabel = `${limit.textContent}: ${total.title}`;
    line.classList.toggle("fixed", isFixed(bounds));
  }
  return { element: line, update };
}

/** Builds the totals and the goals of completing. @param {Total[]} totals @param {Actions} actions */
export function buildTotals(totals, actions) {
  const controls = totals.map((total, index) => totalControl(total, index, actions));
  byId("totals").replaceChildren(...controls.map((control) => control.element));
  const goals = totals.flatMap(({ name, title }) => [
    new Option(`Lowest: ${isolatedText(title)}`, JSON.stringify({ minimize: name })),
    new Option(`Highest: ${isolatedText(title)}`, JSON.stringify({ maximize: name })),
  ]);
  byId("goal").replaceChildren(new Option("Our suggestions", "{}"), ...goals);
  byId("goal-field").hidden = totals.length === 0;
  document.body.classList.toggle("has-totals", totals.length > 0);
  return controls;
}

/** The body of a request to complete the design. @returns {object} */
export const chosenGoal = () => JSON.parse(inputById("goal").value);
