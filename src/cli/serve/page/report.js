// The report, which is made when it is downloaded.

import { effort } from "./claims.js";
import { labelled, make } from "./dom.js";
import { View } from "./view.js";

/** @import { RangeChoice } from "./bifurcations.js" */
/** @import { Values } from "./values.js" */

/**
 * @param {Values} values
 * @param {RangeChoice} along the range of the bifurcation diagram
 * @returns {View<never>}
 */
export function report(values, along) {
  const [atSliders, withDiagram] = [make("input", { type: "checkbox" }), make("input", { type: "checkbox" })];
  const range = make("code");
  const diagram = labelled(withDiagram, "Add the bifurcation diagram along", range);
  const contents =
    "The whole study in one file: the model, its analysis, plots, and each claim with its proof or its counterexample.";
  return new View({
    name: "report",
    heading: "Report",
    controls: [make("p", {}, contents), labelled(atSliders, "Use the sliders' values in place of the text's"), diagram],
    downloads: ["html", "tex", "txt"],
    job(outline) {
      along.adopt(outline);
      [range.textContent, diagram.hidden] = [along.range, !along.name];
      const ranges = withDiagram.checked && along.name ? [along.range] : [];
      return {
        task: { report: { ranges, effort: Number(effort.value) } },
        ...(atSliders.checked ? values.forCommand() : {}),
      };
    },
    show() {},
  });
}
