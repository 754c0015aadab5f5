// The views of the text itself, which the sliders do not change: the verdicts and the analysis.

import { button, byId, labelled, make, refill, rendered } from "./dom.js";
import { View } from "./view.js";

const VERDICTS = ["proved", "refuted", "vacuous", "supported", "undecided"];

const ofTheText = () => make("span", { className: "remark" }, "Of the text as written; the sliders do not change it.");

export function analysis() {
  const text = make("div", { className: "document" });
  return new View({
    name: "analysis",
    heading: "Analysis",
    controls: [ofTheText()],
    downloads: ["txt", "json"],
    job: () => ({ task: { analyze: {} } }),
    show(/** @type {TextPart} */ part, result) {
      refill(text, rendered(part.html));
      if (!text.isConnected) result.replaceChildren(text);
    },
  });
}

/** The choice of how hard to try. */
export const effort = make("select", {}, ...["1", "10", "100"].map((value) => make("option", { value }, `${value}×`)));

/**
 * @param {(claim: VerdictPart) => void} plot loads a counterexample
 * @param {(line: number) => void} reveal shows a line of the text
 */
export function claims(plot, reveal) {
  const [list, tally] = [make("ol", { className: "document" }), make("p", { className: "tally" })];
  const only = make(
    "select",
    {},
    make("option", { value: "" }, "all"),
    ...VERDICTS.map((it) => make("option", {}, it)),
  );
  /** @type {Map<string, HTMLElement>} */
  let items = new Map();
  /** @type {VerdictPart[]} */
  let decided = [];

  /** @param {HTMLElement} item */
  const filter = (item) => {
    item.hidden = only.value !== "" && item.dataset.verdict !== only.value;
  };
  only.addEventListener("change", () => items.forEach(filter));

  /** @type {View<VerdictPart>} */
  const view = new View({
    name: "claims",
    heading: "Claims",
    controls: [labelled("show", only), labelled("effort", effort), ofTheText()],
    downloads: ["txt", "json"],
    runsUnseen: true,
    job: (outline) =>
      outline.claims.length === 0
        ? 'There are no claims. Add a line such as `claim "bounded": bounded` or `claim "label": stable(E) <=> a < b`.'
        : { task: { check: { effort: Number(effort.value) } } },
    // An earlier verdict stays in its place, faded, until the new one comes.
    begin(outline, result) {
      const waiting = (/** @type {string} */ label) =>
        make("li", {}, make("p", {}, make("span", { className: "tag" }, "waiting"), " ", make("b", {}, label)));
      items = new Map(outline.claims.map((label) => [label, items.get(label) ?? waiting(label)]));
      decided = [];
      for (const item of items.values()) item.inert = true;
      items.forEach(filter);
      list.replaceChildren(...items.values());
      if (!list.isConnected) result.replaceChildren(tally, list);
    },
    show(claim) {
      const item = items.get(claim.label);
      if (!item) return;
      const actions = make("div", { className: "actions" });
      if (claim.changes) actions.append(button("Plot the counterexample", () => view.isCurrent && plot(claim)));
      actions.append(button(`line ${claim.line}`, () => reveal(claim.line), { className: "quiet" }));
      refill(item, actions, rendered(claim.html));
      [item.inert, item.dataset.verdict] = [false, claim.verdict];
      filter(item);
      decided.push(claim);
    },
    changed() {
      const known = view.isCurrent && list.isConnected ? decided : [];
      const count = (/** @type {string} */ verdict) => known.filter((claim) => claim.verdict === verdict).length;
      const counts = VERDICTS.filter(count).map((verdict) => `${count(verdict)} ${verdict}`);
      const [left, failing] = [items.size - known.length, known.filter((claim) => !claim.passes).length];
      if (left > 0) counts.push(`${left} not checked yet`);
      const outcome =
        failing > 0 ? `${failing} ${failing === 1 ? "does" : "do"} not pass.` : left > 0 ? "" : "All pass.";
      tally.textContent = `${counts.join(", ")}. ${outcome}`;
      const badge = byId("claim-count", HTMLElement);
      badge.className = `tag ${failing > 0 ? "bad" : left > 0 ? "" : "good"}`;
      badge.hidden = known.length === 0 && !view.isBusy;
      badge.textContent =
        left > 0 ? `${known.length} of ${items.size}` : failing > 0 ? `${failing} not passing` : "all pass";
    },
  });
  return view;
}
