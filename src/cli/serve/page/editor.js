// The editor: a plain text area, with the browser's own undo and input methods, over a coloured copy of its text.

import { byId, make, worded } from "./dom.js";
import { highlight } from "./highlight.js";

/**
 * The program counts columns in characters, from 1, and a string counts in UTF-16.
 * @param {string} line
 * @param {number} column
 */
const offsetIn = (line, column) => [...line].slice(0, column - 1).join("").length;

export class Editor {
  area = byId("text", HTMLTextAreaElement);
  #painted = byId("painted", HTMLElement);
  #list = byId("problems", HTMLElement);
  /** @type {string[]} each painted line with its marks, as JSON */
  #keys = [];

  get text() {
    return this.area.value;
  }

  set text(text) {
    this.area.value = text;
  }

  /** The problems were those of another text, so their places no longer hold. */
  edited() {
    this.#paint([]);
    this.#list.inert = true;
  }

  /** @param {Problem[]} problems */
  showProblems(problems) {
    this.#paint(problems);
    const item = (/** @type {Problem} */ { isError, message, help, span }) => {
      const place = make("b", {}, `${isError ? "Error" : "Warning"}${span ? ` in line ${span[0][0]}` : ""}: `);
      const link = make("button", { type: "button" }, place, ...worded(message));
      if (help) link.append(make("span", { className: "help" }, ...worded(help)));
      link.addEventListener("click", () =>
        this.select(
          span ?? [
            [1, 1],
            [1, 1],
          ],
        ),
      );
      return make("li", { className: isError ? "failure" : "caution" }, link);
    };
    this.#list.replaceChildren(...problems.map(item));
    this.#list.inert = false;
    this.area.ariaInvalid = String(problems.some((problem) => problem.isError));
  }

  /** @param {Pair<Pair<number>>} span */
  select([start, end]) {
    const lines = this.text.split("\n");
    const offset = (/** @type {Pair<number>} */ [line, column]) =>
      lines.slice(0, line - 1).reduce((sum, text) => sum + text.length + 1, offsetIn(lines[line - 1] ?? "", column));
    this.area.setSelectionRange(offset(start), offset(end));
    this.area.focus({ preventScroll: true });
    this.#painted.children[start[0] - 1]?.scrollIntoView({ block: "center" });
  }

  /**
   * Paints only the lines between the first and the last that have changed.
   * @param {Problem[]} problems
   */
  #paint(problems) {
    const lines = this.text.split("\n");
    const marks = lines.map((line, index) => problems.flatMap((problem) => marksIn(line, index + 1, problem)));
    const [old, keys] = [this.#keys, lines.map((line, index) => JSON.stringify([line, marks[index]]))];
    const shared = Math.min(old.length, keys.length);
    let [head, tail] = [0, 0];
    while (head < shared && old[head] === keys[head]) head++;
    while (head + tail < shared && old.at(-1 - tail) === keys.at(-1 - tail)) tail++;
    const fresh = document.createDocumentFragment();
    for (let index = head; index < lines.length - tail; index++) {
      const inLine = marks[index] ?? [];
      const className = inLine.map(({ kind }) => `has-${kind}`).join(" ");
      fresh.append(make("div", { className }, ...highlight(lines[index] ?? "", inLine)));
    }
    const rows = [...this.#painted.children];
    for (const row of rows.slice(head, old.length - tail)) row.remove();
    this.#painted.insertBefore(fresh, rows[old.length - tail] ?? null);
    this.#keys = keys;
  }
}

/**
 * @param {string} line
 * @param {number} number
 * @param {Problem} problem
 */
function marksIn(line, number, { span, isError }) {
  if (!span || number < span[0][0] || number > span[1][0]) return [];
  const from = number === span[0][0] ? offsetIn(line, span[0][1]) : 0;
  const end = number === span[1][0] ? offsetIn(line, span[1][1]) : line.length;
  // Where something is missing, the character beside the gap is marked.
  const to = Math.min(line.length, Math.max(end, from + 1));
  return [{ from: Math.max(0, Math.min(from, to - 1)), to, kind: isError ? "error" : "doubt" }];
}
