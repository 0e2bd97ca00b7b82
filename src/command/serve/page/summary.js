// The summary of the design, which is also all that the page prints.

import { toCsv } from "./csv.js";
import { byId, download, element, isolated } from "./dom.js";
import { boundsText } from "./format.js";
import { designLines, totalLines } from "./lines.js";

/** @import { Design } from "./design.js" */
/** @import { Line } from "./lines.js" */

/** @param {Line} line */
const valueOf = ({ value, unit }) => (typeof value === "string" ? isolated(value) : boundsText(value, unit));

/** @param {Line} line */
function tableRow(line) {
  const heading = element("th", "", isolated(line.item));
  heading.scope = "row";
  return element("tr", line.by ? "" : "undecided", heading, element("td", "", valueOf(line)), element("td", "by", line.by));
}

/** @param {Line} line */
const totalBox = (line) =>
  element("div", "", element("dt", "", isolated(line.item)), element("dd", "", valueOf(line)));

/** @param {Design} design */
export function drawSummary(design) {
  const date = new Date().toLocaleDateString("en", { dateStyle: "long" });
  const rows = document.createDocumentFragment();
  for (const line of designLines(design)) rows.append(tableRow(line));
  byId("design-name").textContent = design.outline.title;
  byId("design-state").textContent = `${design.isComplete ? "Complete design" : "Not complete yet"} · ${date}`;
  byId("design-totals").replaceChildren(...totalLines(design).map(totalBox));
  byId("design-lines").replaceChildren(rows);
}

/** @param {Design} design */
export function downloadCsv(design) {
  download(`${design.outline.fileStem}.csv`, "text/csv", toCsv([...designLines(design), ...totalLines(design)]));
}
