// A view shows the result of one command, and keeps it in step with the text and the values.

import { button, make, messageOf, worded } from "./dom.js";
import { fetchFile, work } from "./server.js";

/** Work that is younger than this, in milliseconds, may still draw, or a slider that keeps moving would show nothing. */
const GRACE = 250;

/** An old result fades, and a meter appears, only after these, so that a moving slider does not make the page flicker. */
const FADE_DELAY = 120;
const METER_DELAY = 400;

/** @type {Record<FileKind, string>} */
const FILE_KINDS = { svg: "SVG", tex: "LaTeX", csv: "CSV", json: "JSON", txt: "Text", html: "HTML" };

/** @param {string} message */
function failureNote(message) {
  // The program's advice on a missing value is for the command line.
  const [lack] = /^no (starting )?value is given for [^;]+/.exec(message) ?? [];
  if (!lack) return make("p", { className: "failure" }, ...worded(message));
  const fill = button("Fill in the blanks", () => dispatchEvent(new Event("fill-blanks")));
  return make("p", { className: "caution" }, `N${lack.slice(1)}. Use the boxes under Values, or the text. `, fill);
}

/** The progress of some work, and the button that stops it. */
class Meter {
  #stage = make("span");
  #bar = make("progress", { ariaLabel: "Progress" });
  #timer = 0;
  /** @type {HTMLElement} */
  element;

  /** @param {() => void} stop */
  constructor(stop) {
    this.element = make("div", { className: "meter", hidden: true }, this.#stage, this.#bar, button("Stop", stop));
  }

  /** @param {Progress} progress */
  show({ stage, done, total }) {
    this.#timer ||= setTimeout(() => this.element.removeAttribute("hidden"), METER_DELAY);
    this.#stage.textContent = total ? `${stage}: ${done} of ${total}` : stage;
    if (total) this.#bar.value = done / total;
    else this.#bar.removeAttribute("value");
  }

  hide() {
    clearTimeout(this.#timer);
    this.#timer = 0;
    this.element.hidden = true;
  }
}

/**
 * @template Part
 * @typedef {object} ViewPlan
 * @property {string} name in the names of its files, and its class
 * @property {string} heading
 * @property {Node[]} [controls] a change in one refreshes the view
 * @property {FileKind[]} downloads
 * @property {(outline: Outline) => Job | string} job what to ask for, or else why there is nothing to ask
 * @property {(part: Part, result: HTMLElement, job: Job) => void} show
 * @property {(outline: Outline, result: HTMLElement) => void} [begin] is called as the work starts
 * @property {() => void} [changed] is called when the view's state changes
 * @property {boolean} [runsUnseen]
 */

/** @typedef {{key: string, text: string, control: AbortController, started: number, hasDrawn: boolean}} Run */

/** @template Part */
export class View {
  #plan;
  #result = make("div", { className: "result" });
  #notes = make("div", { className: "notes", role: "status" });
  #command = make("code", { className: "command" });
  #meter = new Meter(() => this.#stop());
  /** @type {ReadModel | null} */
  #model = null;
  /** @type {Run | null} */
  #run = null;
  /** The orders that are wanted, that the result is of, and that need no more work; each as JSON. */
  #keys = { wanted: "", shown: "", settled: "" };
  #timer = 0;
  #fading = 0;
  /** @type {HTMLElement} */
  element;

  /** @param {ViewPlan<Part>} plan */
  constructor(plan) {
    this.#plan = plan;
    const controls = make("div", { className: "controls" }, ...(plan.controls ?? []));
    controls.addEventListener("change", () => this.refresh());
    const isPlot = plan.downloads.includes("svg");
    const files = plan.downloads.map((kind) => {
      const label = isPlot && kind === "tex" ? "TikZ" : FILE_KINDS[kind];
      return button(label, () => this.#download(kind, label), { ariaLabel: `Download ${plan.heading} as ${label}` });
    });
    const copy = button("Copy command", () => navigator.clipboard.writeText(this.#command.textContent ?? ""), {
      ariaLabel: `Copy command for ${plan.heading}`,
    });
    this.element = make(
      "section",
      { className: `view ${plan.name}`, ariaLabel: plan.heading },
      make("header", {}, make("h2", {}, plan.heading), controls),
      make("div", { className: "meters" }, this.#meter.element),
      this.#notes,
      this.#result,
      make(
        "footer",
        {},
        this.#command,
        make("div", { className: "files" }, copy, make("span", {}, "Download"), ...files),
      ),
    );
  }

  /** Whether what it shows is of the present text and values. */
  get isCurrent() {
    return this.#keys.shown === this.#keys.wanted && this.#keys.wanted !== "";
  }

  get isBusy() {
    return this.#run !== null;
  }

  /** @param {ReadModel | null} model none while the text is unread, or has an error */
  setModel(model) {
    this.#model = model;
    this.refresh();
  }

  /** The same as `refresh`, but a view that is out of sight costs a slider's step nothing. */
  valuesChanged() {
    if (this.#run || !this.element.closest("[hidden]")) this.refresh();
    else this.element.classList.add("faded");
  }

  /** Starts the work if the result is out of date and in sight, and cancels work that is no longer wanted. */
  refresh() {
    clearTimeout(this.#timer);
    const [order, keys, run] = [this.#order(), this.#keys, this.#run];
    keys.wanted = order === null ? "" : JSON.stringify(order);
    if (run && run.key !== keys.wanted) {
      const grace = run.started + GRACE - performance.now();
      if (grace > 0 && !run.hasDrawn && run.text === this.#model?.text) {
        this.#timer = setTimeout(() => this.refresh(), grace);
      } else this.#abort();
    }
    if (order === null) this.#notes.replaceChildren();
    if (order === null || keys.settled !== keys.wanted) keys.settled = "";
    if (typeof order === "string") {
      this.#abort();
      this.#settle(keys.wanted, make("p", { className: "remark" }, ...worded(order)));
      this.#result.replaceChildren();
      keys.shown = keys.wanted;
    } else if (order && !this.#run && !keys.settled && (this.#plan.runsUnseen || !this.element.closest("[hidden]"))) {
      void this.#start(order, keys.wanted);
    }
    this.element.classList.toggle("idle", typeof order === "string");
    this.#mark();
  }

  /** @returns {Order | string | null} */
  #order() {
    if (!this.#model) return null;
    const job = this.#plan.job(this.#model.outline);
    return typeof job === "string" ? job : { ...job, name: this.#model.name, text: this.#model.text };
  }

  /**
   * @param {Order} order
   * @param {string} key
   */
  async #start(order, key) {
    const run = { key, text: order.text, control: new AbortController(), started: performance.now(), hasDrawn: false };
    this.#run = run;
    /** @type {Node[]} */
    const notes = [];
    const working = { stage: "Working", done: 0, total: null };
    this.#meter.show(working);
    this.#notes.querySelector(".stopped")?.remove();
    let command = "";
    if (this.#model) this.#plan.begin?.(this.#model.outline, this.#result);
    /** @param {WorkEvent<Part>} event */
    const listen = (event) => {
      if ("stage" in event) this.#meter.show(event);
      if ("warning" in event) notes.push(make("p", { className: "caution" }, ...worded(event.warning)));
      if ("command" in event) {
        command = event.command;
        if (!this.#result.hasChildNodes()) this.#command.textContent = command;
        this.#meter.show(working);
      }
      if ("part" in event) {
        this.#plan.show(event.part, this.#result, order);
        this.#command.textContent = command;
        this.#notes.replaceChildren(...notes);
        [run.hasDrawn, this.#keys.shown] = [true, key];
        this.#unfade();
        this.refresh();
      }
    };
    try {
      await work(order, listen, run.control.signal);
    } catch (error) {
      notes.push(failureNote(messageOf(error)));
    }
    if (this.#run !== run) return;
    this.#run = null;
    this.#meter.hide();
    this.#settle(key, ...notes);
    [this.#keys.shown, this.#command.textContent] = [key, command];
    if (!run.hasDrawn) this.#result.replaceChildren();
    this.refresh();
  }

  /**
   * @param {string} key
   * @param {Node[]} notes
   */
  #settle(key, ...notes) {
    this.#keys.settled = key;
    this.#notes.replaceChildren(...notes);
  }

  #abort() {
    if (this.#run?.hasDrawn) this.#meter.hide();
    this.#run?.control.abort();
    this.#run = null;
  }

  #stop() {
    this.#abort();
    const again = button("Run again", () => this.#again());
    const isOld = !this.isCurrent && this.#result.hasChildNodes();
    const words = isOld ? "Stopped. What is faded is out of date. " : "Stopped before the end. ";
    this.#settle(this.#keys.wanted, make("p", { className: "caution stopped" }, words, again));
    this.#mark();
    again.focus();
  }

  #again() {
    this.#keys.settled = "";
    this.refresh();
  }

  #unfade() {
    clearTimeout(this.#fading);
    this.#fading = 0;
    this.element.classList.remove("faded");
  }

  #mark() {
    if (!this.#run) this.#meter.hide();
    this.element.ariaBusy = String(this.#run !== null);
    this.element.classList.toggle("stale", !this.isCurrent);
    this.element.classList.toggle("blank", !this.#result.hasChildNodes() && this.#notes.hasChildNodes());
    if (this.isCurrent) this.#unfade();
    else this.#fading ||= setTimeout(() => this.element.classList.add("faded"), FADE_DELAY);
    this.#plan.changed?.();
  }

  /**
   * @param {FileKind} kind
   * @param {string} label
   */
  async #download(kind, label) {
    const order = this.#order();
    if (order === null || typeof order === "string") return;
    const control = new AbortController();
    const meter = new Meter(() => control.abort());
    meter.show({ stage: `Making the ${label} file`, done: 0, total: null });
    this.#meter.element.after(meter.element);
    const name = `${order.name.replace(/^.*[\\/]|\.[^.]*$/g, "")}-${this.#plan.name}.${kind}`;
    try {
      await fetchFile({ ...order, download: kind }, name, (progress) => meter.show(progress), control.signal);
    } catch (error) {
      const failure = make("p", { className: "failure" }, `There is no ${label} file: `, ...worded(messageOf(error)));
      if (!control.signal.aborted) this.#notes.append(failure);
    }
    meter.element.remove();
  }
}
