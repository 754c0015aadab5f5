// What the page and the server say to each other. The other side is in ../tasks.rs, ../outline.rs and ../file.rs.

type Task =
  | { read: object }
  | { import: { system: number | null } }
  | { analyze: object }
  | { check: { effort: number } }
  | { equilibria: object }
  | { simulate: { to: string | null; show: string[]; log: boolean } }
  | { phase: { axes: string[]; from: string[] } }
  | { bifurcate: { range: string; show: string; log: boolean; cycles: boolean } }
  | { map: { ranges: [string, string] } }
  | { report: { ranges: string[]; effort: number } };

type FileKind = "svg" | "tex" | "csv" | "json" | "txt" | "html";

/** A task, and the values to do it at. */
interface Job {
  task: Task;
  sets?: string[];
  changes?: string[];
}

interface Order extends Job {
  name: string;
  text: string;
  download?: FileKind;
}

interface Progress {
  stage: string;
  done: number;
  total: number | null;
}

type WorkEvent<Part> = Progress | { warning: string } | { command: string } | { part: Part } | { file: string };

type Pair<Item> = [Item, Item];

interface Problem {
  isError: boolean;
  message: string;
  help: string | null;
  /** The line and the column of each end, counted from 1. */
  span: Pair<Pair<number>> | null;
}

interface SliderRange {
  low: number;
  high: number;
  logarithmic: boolean;
}

interface Variable {
  name: string;
  value: number | null;
}

interface Parameter extends Variable {
  range: SliderRange;
}

interface Outline {
  title: string | null;
  equations: string;
  states: Variable[];
  parameters: Parameter[];
  sets: { name: string; values: Record<string, number> }[];
  claims: string[];
}

type Format = "LaTeX" | "SBML" | "XPPAUT" | "nullcline";

interface Reading {
  format: Format;
  problems: Problem[] | null;
  model: Outline | null;
}

/** A text that has been read without an error. */
interface ReadModel {
  name: string;
  text: string;
  outline: Outline;
}

type ImportPart = { format: Format; text: string } | { text: string; warnings: string };

interface FigureAxis {
  values: Pair<number>;
  places: Pair<number>;
  logarithmic: boolean;
}

interface FigurePart {
  svg: string;
  axes: Pair<FigureAxis> | null;
}

interface TextPart {
  html: string;
}

interface VerdictPart extends TextPart {
  label: string;
  line: number;
  verdict: "proved" | "refuted" | "vacuous" | "supported" | "undecided";
  passes: boolean;
  changes: Pair<string>[] | null;
  rounded: boolean;
}

interface DiskFile {
  name: string;
  identity: number;
  isSource: boolean;
  /** None if there is no such file. */
  version: string | null;
  /** None if it is the version that the page has. */
  text: string | null;
}

interface Example {
  name: string;
  title: string;
  text: string;
}

interface Window {
  trustedTypes?: {
    createPolicy(name: string, rules: { createHTML(html: string): string }): { createHTML(html: string): string };
  };
}
