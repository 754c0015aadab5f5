// Joins the editor, the sliders and the views.

import { diagram, map, RangeChoice } from "./bifurcations.js";
import { analysis, claims } from "./claims.js";
import { button, byId, messageOf, notify, rendered } from "./dom.js";
import { Editor } from "./editor.js";
import { Files } from "./files.js";
import { needsConverting, Opener } from "./opening.js";
import { report } from "./report.js";
import { lookAtFile, work } from "./server.js";
import { equilibria, phasePortrait, timeSeries } from "./solutions.js";
import { setUpTabs } from "./tabs.js";
import { Values } from "./values.js";

/** The text is read after this pause in typing, in milliseconds. */
const PAUSE = 200;

const editor = new Editor();
const values = new Values();
const along = new RangeChoice("Parameter");
const loaded = byId("loaded", HTMLElement);
const outdated = byId("outdated", HTMLElement);

const phase = phasePortrait(values);
const panels = {
  solutions: [phase, timeSeries(values), equilibria(values)],
  analysis: [analysis()],
  claims: [
    claims(plotCounterexample, (line) =>
      editor.select([
        [line, 1],
        [line, Infinity],
      ]),
    ),
  ],
  diagram: [diagram(values, along)],
  map: [map(values)],
  report: [report(values, along)],
};
for (const [id, inPanel] of Object.entries(panels))
  byId(id, HTMLElement).append(...inPanel.map((view) => view.element));
const views = Object.values(panels).flat();
const openPanel = setUpTabs((panel) => {
  if (panel === "solutions") loaded.after(phase.element);
  if (panel === "diagram" || panel === "map") byId(panel, HTMLElement).append(phase.element);
  for (const view of views) view.refresh();
});
values.onChange(() => {
  loaded.hidden = true;
  for (const view of [...panels.solutions, ...panels.diagram, ...panels.map, ...panels.report]) view.valuesChanged();
});

/** @param {VerdictPart} claim */
function plotCounterexample({ label, changes, rounded }) {
  values.load(changes ?? []);
  const where = changes?.map((change) => change.join(" = ")).join(", ") || "the text's own values";
  const caveat = rounded ? " Its values are irrational, so these are only near it, and the claim may hold here." : "";
  [loaded.textContent, loaded.hidden] = [`The counterexample to “${label}”: ${where}.${caveat}`, false];
  openPanel("solutions");
  byId("solutions", HTMLElement).focus();
}

let reading = new AbortController();
let timer = 0;

/**
 * From now until the text has been read, every result is out of date.
 * @param {number} pause
 */
function textChanged(pause) {
  reading.abort();
  clearTimeout(timer);
  editor.edited();
  loaded.hidden = true;
  document.body.classList.add("unread");
  for (const view of views) view.setModel(null);
  timer = setTimeout(read, pause);
}

async function read() {
  reading = new AbortController();
  const [{ signal }, { name }, { text }] = [reading, files, editor];
  /** @param {WorkEvent<Reading>} event */
  const listen = (event) => "part" in event && show(event.part, name, text);
  await work({ task: { read: {} }, name, text }, listen, signal).catch((error) => {
    if (!signal.aborted)
      [outdated.textContent, outdated.hidden] = [`${messageOf(error)} What is faded is out of date.`, false];
  });
}

/**
 * @param {Reading} result
 * @param {string} name
 * @param {string} text
 */
function show({ format, problems, model }, name, text) {
  const isForeign = needsConverting(format) && (!model || format === "SBML");
  const isBare = !/^\s*par\s/m.test(text) && problems?.some((problem) => problem.message.startsWith("unknown name"));
  editor.showProblems(problems ?? []);
  if (isForeign)
    notify(
      "format",
      `This looks like ${format}.`,
      button("Convert it", () => opener.convert()),
    );
  else if (isBare && format === "nullcline")
    notify(
      "format",
      "No parameter is declared.",
      button("Declare them", () => opener.convert()),
    );
  else notify("format");
  [outdated.textContent, outdated.hidden] = ["The text has an error. What is faded is out of date.", model !== null];
  if (!model) return;
  byId("title", HTMLElement).textContent = model.title ?? "Equations";
  byId("equations", HTMLElement).replaceChildren(rendered(model.equations));
  document.body.classList.remove("unread");
  values.adopt(model);
  for (const view of views) view.setModel({ name, text, outline: model });
}

/** @param {unknown} error */
function complain(error) {
  notify("file", messageOf(error));
  return null;
}

const files = new Files(editor, await lookAtFile(null).catch(complain), (isOtherModel) => {
  textChanged(0);
  if (!isOtherModel) return;
  values.load([]);
  editor.area.setSelectionRange(0, 0);
  byId("editor", HTMLElement).scrollTo(0, 0);
});
const opener = new Opener(editor, files);

editor.area.addEventListener("input", () => {
  files.edited();
  textChanged(PAUSE);
});
addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey) || event.altKey || event.key.toLowerCase() !== "s") return;
  event.preventDefault();
  void files.save();
});
// Nothing is typed before there is a text to add it to.
if (!files.restore()) await opener.openFirst().catch(complain);
editor.area.readOnly = false;
