// The sliders and boxes. They change values as `--set` and `-p` do, and never the text.

import { byId, make, offer } from "./dom.js";
import { shareOf, valueAt } from "./figure.js";

const STEPS = 400;

/**
 * A decimal or a fraction. The server reads other arithmetic too.
 * @param {string} text
 */
function numberIn(text) {
  const [above = "", below = "1", ...more] = text.split("/");
  const value = Number(above) / Number(below);
  return Number.isFinite(value) && more.length === 0 ? value : null;
}

/**
 * Short enough for a box.
 * @param {number} value
 */
function written(value) {
  const [plain, scientific] = [String(value), value.toExponential().replace("+", "")];
  return plain.length > 6 && scientific.length < plain.length ? scientific : plain;
}

/**
 * The range, or a wider one if the value lies outside.
 * @param {SliderRange} range
 * @param {number} value
 */
function holding(range, value) {
  const { low, high } = range;
  if (value >= low && value <= high) return range;
  const logarithmic = range.logarithmic && value > 0;
  const beyond = logarithmic ? value * (value < low ? 0.5 : 2) : value;
  return { low: Math.min(low, beyond), high: Math.max(high, beyond), logarithmic };
}

/** The controls of one parameter or starting value. */
class Row {
  #box = make("input", { type: "text", spellcheck: false, autocomplete: "off", size: 6, placeholder: "none" });
  #slider = make("input", { type: "range", min: "0", max: String(STEPS) });
  #range;
  /** @type {string | null} what the controls show */
  #shown = null;

  /**
   * @param {string} label
   * @param {SliderRange | null} range
   * @param {(text: string) => void} change
   */
  constructor(label, range, change) {
    const [box, slider] = [this.#box, this.#slider];
    this.#range = range;
    [box.ariaLabel, slider.ariaLabel] = [label, label];
    this.element = make("div", { className: "value" }, make("span", { title: label }, label), range ? slider : "", box);
    box.addEventListener("change", () => change(box.value.trim()));
    slider.addEventListener("input", () => {
      if (!this.#range) return;
      this.#shown = written(valueAt(slider.valueAsNumber / STEPS, this.#range));
      change(this.#shown);
    });
  }

  /**
   * @param {string} text
   * @param {boolean} isChanged
   */
  show(text, isChanged) {
    const value = text === "" ? null : numberIn(text);
    if (this.#range && text !== this.#shown) {
      this.#range = holding(this.#range, value ?? this.#range.low);
      const { low, high, logarithmic } = this.#range;
      this.#slider.valueAsNumber = value === null ? STEPS / 2 : STEPS * shareOf(value, this.#range);
      this.#slider.title = `From ${low} to ${high}${logarithmic ? ", logarithmic" : ""}`;
    }
    this.#shown = text;
    this.#box.value = text;
    // The box grows with its text. It never shrinks, or the slider would shake under the pointer.
    if (text.length > this.#box.size) {
      this.#box.size = text.length;
      this.#box.style.setProperty("--characters", String(text.length));
    }
    this.#slider.ariaValueText = text;
    this.element.classList.toggle("changed", isChanged);
  }
}

export class Values {
  /** @type {Map<string, string>} */
  #changes = new Map();
  /** @type {Map<string, Row>} */
  #rows = new Map();
  /** @type {Map<string, number | null>} */
  #inText = new Map();
  /** @type {Outline | null} */
  #outline = null;
  #set = make("select", { ariaLabel: "Set of values" });
  #reset = byId("reset", HTMLButtonElement);
  /** @type {((names: string[]) => void)[]} */
  #listeners = [];

  constructor() {
    byId("value-source", HTMLElement).append(this.#set);
    this.#set.addEventListener("change", () => this.#restart([]));
    this.#reset.addEventListener("click", () => this.load([]));
    addEventListener("fill-blanks", () => this.#fillBlanks());
  }

  /** @param {(names: string[]) => void} listener is given the names whose values the user has changed */
  onChange(listener) {
    this.#listeners.push(listener);
  }

  /**
   * A change lasts until the text gives that name another value.
   * @param {Outline} outline
   */
  adopt(outline) {
    const variables = (/** @type {Outline | null} */ of) => JSON.stringify([of?.parameters, of?.states]);
    const inText = new Map([...outline.parameters, ...outline.states].map(({ name, value }) => [name, value]));
    for (const name of this.#changes.keys()) {
      if (inText.get(name) !== this.#inText.get(name)) this.#changes.delete(name);
    }
    if (variables(outline) !== variables(this.#outline)) this.#buildRows(outline);
    [this.#outline, this.#inText] = [outline, inText];
    offer(
      this.#set,
      outline.sets.map((set) => set.name),
      "",
      "as in the text",
    );
    this.#set.hidden = outline.sets.length === 0;
    this.#show([...inText.keys()]);
  }

  /** @param {Outline} outline */
  #buildRows({ parameters, states }) {
    this.#rows.clear();
    const longest = parameters.reduce((most, { name }) => Math.max(most, name.length), 1);
    byId("parameters", HTMLElement).style.setProperty("--name-width", `${longest}ch`);
    /** @type {(name: string, label: string, range: SliderRange | null) => HTMLElement} */
    const add = (name, label, range) => {
      const row = new Row(label, range, (text) => this.change([[name, text]]));
      this.#rows.set(name, row);
      return row.element;
    };
    byId("parameters", HTMLElement).replaceChildren(...parameters.map(({ name, range }) => add(name, name, range)));
    byId("starts", HTMLElement).replaceChildren(...states.map(({ name }) => add(name, `${name}(0)`, null)));
  }

  /** @param {[string, string | number][]} changes an empty text puts the value back */
  change(changes) {
    const known = changes.filter(([name]) => this.#inText.has(name));
    for (const [name, value] of known) {
      if (value === "") this.#changes.delete(name);
      else this.#changes.set(name, typeof value === "string" ? value : written(value));
    }
    this.#tell(known.map(([name]) => name));
  }

  /**
   * The text's own values, with just these changes.
   * @param {Pair<string>[]} changes
   */
  load(changes) {
    this.#set.value = "";
    this.#restart(changes);
  }

  /** Gives the middle of its slider to each parameter that has no value, and 1 to each such state. */
  #fillBlanks() {
    const middles = new Map(this.#outline?.parameters.map(({ name, range }) => [name, valueAt(0.5, range)]));
    const blanks = [...this.#inText.keys()].filter((name) => !this.#changes.has(name) && this.valueOf(name) === null);
    this.change(blanks.map((name) => [name, middles.get(name) ?? 1]));
  }

  /** @param {Pair<string>[]} changes */
  #restart(changes) {
    this.#changes = new Map(changes);
    this.#tell([...this.#inText.keys()]);
  }

  /** @param {string} name */
  valueOf(name) {
    const change = this.#changes.get(name);
    if (change !== undefined) return numberIn(change);
    const set = this.#outline?.sets.findLast((it) => it.name === this.#set.value)?.values ?? {};
    return (Object.hasOwn(set, name) ? set[name] : this.#inText.get(name)) ?? null;
  }

  /** @param {string[]} varied those that the command varies itself */
  forCommand(varied = []) {
    const changes = [...this.#changes].filter(([name]) => !varied.includes(name));
    return { sets: this.#set.value ? [this.#set.value] : [], changes: changes.map((change) => change.join("=")) };
  }

  /** @param {string[]} names */
  #tell(names) {
    this.#show(names);
    for (const listener of this.#listeners) listener(names);
  }

  /** @param {string[]} names */
  #show(names) {
    for (const name of names) {
      const [value, change] = [this.valueOf(name), this.#changes.get(name)];
      const text = change ?? (value === null ? "" : written(Number(value.toPrecision(6))));
      this.#rows.get(name)?.show(text, value !== this.#inText.get(name));
    }
    this.#reset.disabled = this.#changes.size === 0 && !this.#set.value;
  }
}
