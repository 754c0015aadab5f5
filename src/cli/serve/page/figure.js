// A plot on which a point can be picked, with the pointer or with the arrow keys and Enter.

import { make, rendered } from "./dom.js";

/** @type {Record<string, Pair<number>>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] };

/**
 * The value at this share of the way along a range, with no more digits than a step of a thousandth needs.
 * @param {number} share
 * @param {SliderRange} range
 */
export function valueAt(share, { low, high, logarithmic }) {
  if (share <= 0 || share >= 1) return share <= 0 ? low : high;
  const value = logarithmic ? low * (high / low) ** share : low + share * (high - low);
  const step = logarithmic ? (value * Math.log(high / low)) / 400 : (high - low) / 400;
  const unit = 10 ** Math.floor(Math.log10(step));
  return Math.min(high, Math.max(low, Number((Math.round(value / unit) * unit).toPrecision(12))));
}

/**
 * @param {number} value
 * @param {SliderRange} range
 */
export function shareOf(value, { low, high, logarithmic }) {
  return logarithmic ? Math.log(value / low) / Math.log(high / low) : (value - low) / (high - low);
}

/** @param {FigureAxis} axis */
const rangeOf = ({ values: [low, high], logarithmic }) => ({ low, high, logarithmic });

export class Figure {
  element = make("div", { className: "figure" });
  #picture = make("div", { className: "picture" });
  /** Covers just the area inside the axes. */
  #area = make("div", { className: "area", tabIndex: 0, role: "application", hidden: true });
  #cursor = make("div", { className: "cursor" });
  #marker = make("div", { className: "marker", hidden: true });
  #readout = make("output");
  /** @type {SliderRange[]} */
  #ranges = [];
  /** @type {string[]} */
  #names = [];
  /** @type {Pair<number>} */
  #shares = [0.5, 0.5];

  /**
   * @param {string} purpose what picking a point does
   * @param {(point: Map<string, number>) => void} pick
   */
  constructor(purpose, pick) {
    const area = this.#area;
    area.ariaLabel = `${purpose}: move with the arrow keys, and press Enter`;
    area.append(this.#marker, this.#cursor, this.#readout);
    this.element.append(this.#picture, area);
    /** @param {MouseEvent} event */
    const follow = ({ clientX, clientY }) => {
      const box = area.getBoundingClientRect();
      this.#moveTo([(clientX - box.left) / box.width, (box.bottom - clientY) / box.height]);
    };
    area.addEventListener("pointermove", follow);
    area.addEventListener("focus", () => this.#moveTo(this.#shares));
    area.addEventListener("click", (event) => {
      follow(event);
      pick(this.#point());
    });
    area.addEventListener("keydown", (event) => {
      const [way, step, [across, up]] = [ARROWS[event.key], event.shiftKey ? 0.1 : 0.01, this.#shares];
      if (way) this.#moveTo([across + step * way[0], up + step * way[1]]);
      else if (event.key === "Enter" || event.key === " ") pick(this.#point());
      else return;
      event.preventDefault();
    });
  }

  /**
   * @param {FigurePart} part
   * @param {string[]} names what a point sets: across, and perhaps up
   */
  show({ svg, axes }, names) {
    this.#picture.replaceChildren(rendered(svg));
    const picture = this.#picture.querySelector("svg");
    // The title would come up as a tip under the pointer.
    picture?.setAttribute("aria-label", picture.querySelector("title")?.textContent ?? "");
    picture?.querySelector("title")?.remove();
    this.#area.hidden = !axes;
    if (!axes || !picture) return;
    const { width, height } = picture.viewBox.baseVal;
    const [[left, right], [bottom, top]] = [axes[0].places, axes[1].places];
    const edges = [top / height, 1 - right / width, 1 - bottom / height, left / width];
    this.#area.style.inset = edges.map((share) => `${100 * share}%`).join(" ");
    [this.#ranges, this.#names] = [axes.map(rangeOf), names];
    this.#area.classList.toggle("one-way", names.length === 1);
    if (this.#area.matches(":hover, :focus")) this.#moveTo(this.#shares);
  }

  /**
   * Marks where the present values lie.
   * @param {(name: string) => number | null} valueOfName
   */
  mark(valueOfName) {
    const shares = this.#eachAxis((name, range) => shareOf(valueOfName(name) ?? Number.NaN, range));
    this.#marker.hidden = !shares.every((share) => share >= 0 && share <= 1);
    place(this.#marker, shares);
  }

  /**
   * @template Result
   * @param {(name: string, range: SliderRange, way: number) => Result} take
   */
  #eachAxis(take) {
    return this.#ranges.slice(0, this.#names.length).map((range, way) => take(this.#names[way] ?? "", range, way));
  }

  #point() {
    return new Map(
      this.#eachAxis((name, range, way) => /** @type {const} */ ([name, valueAt(this.#shares[way] ?? 0, range)])),
    );
  }

  /** @param {Pair<number>} shares */
  #moveTo([across, up]) {
    this.#shares = [Math.min(1, Math.max(0, across)), Math.min(1, Math.max(0, up))];
    place(this.#cursor, this.#shares);
    this.#readout.value = [...this.#point()].map(([name, value]) => `${name} = ${value}`).join(", ");
  }
}

/**
 * @param {HTMLElement} element
 * @param {number[]} shares
 */
function place(element, [across = 0, up = 0]) {
  element.style.setProperty("--across", `${100 * across}%`);
  element.style.setProperty("--up", `${100 * up}%`);
}
