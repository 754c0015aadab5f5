// Colours for one line of a model. They are only a help to the eye: the program alone reads the text.

import { make } from "./dom.js";

const STATEMENTS =
  "title|source|par|param|number|init|assume|real|populations|set|equilibrium|infected|infections|condition|claim|aux";
const NAME = String.raw`[\p{L}_][\p{L}\p{N}_]*`;

/** Each group's name is a class in the style sheet. */
const TOKEN = new RegExp(
  [
    "(?<comment>#.*)",
    '(?<label>["“][^"”]*["”]?)',
    String.raw`(?<rate>^\s*(?:${NAME}['′’]|d${NAME}/dt)(?=\s*=))`,
    String.raw`(?<keyword>^\s*(?:(?:${STATEMENTS})(?=\s+[^\s=]|\s*$)|done\s*$))`,
    String.raw`(?<word>(?:and|or|not|at|for|in|expect|witness|refuted|vacuous)(?![\p{L}\p{N}_]))`,
    String.raw`(?<call>${NAME}(?=\())`,
    NAME,
    String.raw`(?<numeral>(?:\d+(?:\.\d+)?|(?<!\.)\.\d+)(?:[eE][-+]?\d+)?)`,
  ].join("|"),
  "gu",
);

/** A longer line is data, and is left plain. */
const LONGEST = 2000;

/** @typedef {{from: number, to: number, kind: string}} Stretch offsets in a line, and a class */

/**
 * @param {string} line
 * @param {Stretch[]} marks the errors and warnings in it
 * @returns {(Node | string)[]}
 */
export function highlight(line, marks) {
  const stretches = [...marks];
  for (const match of line.length > LONGEST ? [] : line.matchAll(TOKEN)) {
    const [kind] = Object.entries(match.groups ?? {}).find(([, text]) => text !== undefined) ?? [];
    if (kind) stretches.push({ from: match.index, to: match.index + match[0].length, kind });
  }
  const cuts = [...new Set([0, line.length, ...stretches.flatMap(({ from, to }) => [from, to])])].sort((a, b) => a - b);
  return cuts.slice(0, -1).map((cut, index) => {
    const text = line.slice(cut, cuts[index + 1]);
    const kinds = stretches.filter(({ from, to }) => from <= cut && cut < to).map(({ kind }) => kind);
    return kinds.length > 0 ? make("span", { className: kinds.join(" ") }, text) : text;
  });
}
