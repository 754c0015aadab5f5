// The diagram in one parameter and the map in two. A click on either sets the values.

import { labelled, make, offer, rendered } from "./dom.js";
import { Figure } from "./figure.js";
import { View } from "./view.js";

/** @import { Values } from "./values.js" */

/** The choice of a parameter and of its range. */
export class RangeChoice {
  #name = make("select");
  #low = make("input", { type: "text" });
  #high = make("input", { type: "text" });
  /** The parameter, as the text has it, that the ends were chosen for. */
  #chosenFor = "";

  /** @param {string} label */
  constructor(label) {
    [this.#name.ariaLabel, this.#low.ariaLabel, this.#high.ariaLabel] = [label, `${label}: from`, `${label}: to`];
    this.element = make("span", { className: "range" }, this.#name, "from", this.#low, "to", this.#high);
  }

  get name() {
    return this.#name.value;
  }

  /** As the command line takes it. */
  get range() {
    return `${this.name}=${this.#low.value.trim()}..${this.#high.value.trim()}`;
  }

  /**
   * @param {Outline} outline
   * @param {string} [taken] a parameter that is on the other axis
   */
  adopt({ parameters, sets }, taken) {
    const names = parameters.map((parameter) => parameter.name).filter((name) => name !== taken);
    // One that the author's own sets change is likely to matter, and the first often just sets the time scale.
    const telling = sets.flatMap((set) => Object.keys(set.values)).find((name) => names.includes(name));
    offer(this.#name, names, telling ?? names[taken && names.length > 1 ? 1 : 0]);
    const parameter = parameters.find((it) => it.name === this.name);
    if (!parameter || JSON.stringify(parameter) === this.#chosenFor) return;
    this.#chosenFor = JSON.stringify(parameter);
    // On a linear axis, the whole of a logarithmic slider would crowd the present value into a corner.
    const { low, high, logarithmic } = parameter.range;
    const end = logarithmic ? Math.min(high, Number((2.5 * (parameter.value ?? 1)).toPrecision(2))) : high;
    [this.#low.value, this.#high.value] = [String(low), String(end)];
  }
}

/**
 * Draws a figure with its text beside it, and marks the present values on it.
 * @param {Values} values
 * @param {string} hint
 */
function marked(values, hint) {
  const figure = new Figure("Set the values", (point) => values.change([...point]));
  const [plot, text] = [
    make("div", { className: "plot" }, figure.element, make("p", { className: "remark" }, hint)),
    make("div", { className: "document" }),
  ];
  const mark = () => figure.mark((name) => values.valueOf(name));
  values.onChange(mark);
  /** @type {(part: FigurePart & TextPart, result: HTMLElement, job: Job) => void} */
  return (part, result, { task }) => {
    const ranges = "map" in task ? task.map.ranges : "bifurcate" in task ? [task.bifurcate.range] : [];
    figure.show(
      part,
      ranges.map((range) => range.slice(0, range.indexOf("="))),
    );
    mark();
    text.replaceChildren(rendered(part.html));
    if (!plot.isConnected) result.replaceChildren(plot, text);
  };
}

/**
 * @param {Values} values
 * @param {RangeChoice} along
 */
export function diagram(values, along) {
  const state = make("select");
  const [log, cycles] = [make("input", { type: "checkbox" }), make("input", { type: "checkbox", checked: true })];
  return new View({
    name: "diagram",
    heading: "Bifurcation diagram",
    controls: [along.element, labelled("showing", state), labelled(log, "log"), labelled(cycles, "cycles")],
    downloads: ["svg", "tex", "csv", "json"],
    job(outline) {
      if (outline.parameters.length === 0) return "A diagram needs a parameter. Declare one with `par`.";
      along.adopt(outline);
      offer(
        state,
        outline.states.map((it) => it.name),
        outline.states[0]?.name,
      );
      const bifurcate = { range: along.range, show: state.value, log: log.checked, cycles: cycles.checked };
      return { task: { bifurcate }, ...values.forCommand([along.name]) };
    },
    show: marked(values, "The upright line is the slider's value. Click to move it."),
  });
}

/** @param {Values} values */
export function map(values) {
  const [across, up] = [new RangeChoice("Across"), new RangeChoice("Up")];
  return new View({
    name: "map",
    heading: "Map of bifurcations",
    controls: [across.element, up.element],
    downloads: ["svg", "tex", "csv", "json"],
    job(outline) {
      if (outline.parameters.length < 2) return "A map needs two parameters.";
      across.adopt(outline);
      up.adopt(outline, across.name);
      return { task: { map: { ranges: [across.range, up.range] } }, ...values.forCommand([across.name, up.name]) };
    },
    show: marked(values, "The lines cross at the sliders' values. Click to move them."),
  });
}
