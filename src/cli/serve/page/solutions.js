// The views that follow the sliders: the phase portrait, the time series and the equilibria.

import { button, labelled, make, offer, rendered } from "./dom.js";
import { Figure } from "./figure.js";
import { View } from "./view.js";

/** @import { Values } from "./values.js" */

/** The oldest solution goes when there are more. */
const MAX_STARTS = 12;

/** @param {Outline} outline */
const stateNames = (outline) => outline.states.map((state) => state.name);

/** @param {Values} values */
export function phasePortrait(values) {
  const choices = ["Across", "Up", "Third axis"].map((ariaLabel) => make("select", { ariaLabel, title: ariaLabel }));
  const hold = make("input", { type: "checkbox" });
  const clear = button(
    "Clear",
    () => {
      forget(true);
      view.refresh();
    },
    { title: "Take away the solutions that were started by a click" },
  );
  /** @type {string[]} */
  let starts = [];
  /** @type {Map<string, Pair<number>>} the range of each state as it is drawn */
  let drawn = new Map();
  /** The ranges that have to stay. */
  let held = drawn;
  let [shape, isPicking] = ["", false];

  /** @param {boolean} startsToo */
  function forget(startsToo) {
    if (startsToo) starts = [];
    if (!hold.checked) held = new Map();
  }

  const figure = new Figure("Start a solution", (point) => {
    if (![...point.keys()].every((name) => choices.some((choice) => choice.value === name))) return;
    // The frame reaches a little past the window, below zero.
    const start = [...point].map(
      ([name, value]) => /** @type {[string, number]} */ ([name, Math.max(value, drawn.get(name)?.[0] ?? value)]),
    );
    starts = [...starts, start.map((pair) => pair.join("=")).join(",")].slice(-MAX_STARTS);
    // The picture must not move under the pointer.
    [held, isPicking] = [drawn, true];
    values.change(start);
    isPicking = false;
  });
  hold.addEventListener("change", () => {
    held = hold.checked ? drawn : new Map();
  });

  /** @type {View<FigurePart & {window: [string, Pair<number>][]}>} */
  const view = new View({
    name: "phase",
    heading: "Phase portrait",
    controls: [...choices, labelled(hold, "hold axes"), clear],
    downloads: ["svg", "tex", "json"],
    job(outline) {
      const names = stateNames(outline);
      /** @type {string[]} */
      const axes = [];
      choices.forEach((choice, way) => {
        const free = names.filter((name) => !axes.includes(name));
        offer(choice, free, way < 2 ? free[0] : "", way < 2 ? undefined : "flat");
        choice.hidden = names.length < 3;
        if (choice.value) axes.push(choice.value);
      });
      const now = JSON.stringify([axes, outline.states]);
      if (now !== shape) [shape, starts, held, hold.checked] = [now, [], new Map(), false];
      clear.hidden = starts.length === 0;
      const ranged = axes.map((name) => (held.has(name) ? `${name}=${held.get(name)?.join("..")}` : name));
      return { task: { phase: { axes: ranged, from: starts } }, ...values.forCommand() };
    },
    show(part, result) {
      const rounded = (/** @type {Pair<number>} */ [low, high]) => {
        const unit = 10 ** Math.floor(Math.log10((high - low) / 200));
        return /** @type {Pair<number>} */ (
          [low, high].map((end) => Number((Math.round(end / unit) * unit).toPrecision(12)))
        );
      };
      drawn = new Map(part.window.map(([name, ends]) => [name, rounded(ends)]));
      figure.show(part, [...drawn.keys()]);
      if (!figure.element.isConnected) result.replaceChildren(figure.element, hint);
      hint.hidden = !part.axes;
    },
  });
  const hint = make("p", { className: "remark" }, "Click to start a solution there.");
  values.onChange((names) => {
    if (!isPicking) forget(names.some((name) => drawn.has(name)));
  });
  return view;
}

/** @param {Values} values */
export function timeSeries(values) {
  const to = make("input", {
    type: "text",
    placeholder: "auto",
    title: "Left empty, it is long enough to show where the solution goes",
  });
  const shown = make("select", { ariaLabel: "States shown" });
  const log = make("input", { type: "checkbox" });
  const sentence = make("p", { className: "long-run" });
  /** @type {View<FigurePart | {sentence: string | null}>} */
  const view = new View({
    name: "series",
    heading: "Time series",
    controls: [shown, labelled("until", to), labelled(log, "log")],
    downloads: ["svg", "tex", "csv"],
    job(outline) {
      offer(shown, stateNames(outline), "", "all");
      const simulate = { to: to.value.trim() || null, show: shown.value ? [shown.value] : [], log: log.checked };
      return { task: { simulate }, ...values.forCommand() };
    },
    show(part, result) {
      sentence.textContent = "svg" in part ? "" : (part.sentence ?? "").replaceAll(" <= ", "\u00a0≤\u00a0");
      if ("svg" in part) result.replaceChildren(make("div", { className: "picture" }, rendered(part.svg)), sentence);
    },
  });
  return view;
}

/** @param {Values} values */
export function equilibria(values) {
  /** @type {View<TextPart>} */
  const view = new View({
    name: "equilibria",
    heading: "Equilibria",
    downloads: ["txt", "json"],
    job(outline) {
      view.element.classList.toggle("broad", outline.states.length > 2);
      return { task: { equilibria: {} }, ...values.forCommand() };
    },
    show: (part, result) => result.replaceChildren(make("div", { className: "document" }, rendered(part.html))),
  });
  return view;
}
