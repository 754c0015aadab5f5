// Opening the named file, an example, or a file that is chosen, dropped or pasted.

import { button, byId, dialog, dismissal, make, messageOf, notify } from "./dom.js";
import { baseName } from "./files.js";
import { examples, lookAtFile, work } from "./server.js";

/** @import { Editor } from "./editor.js" */
/** @import { Files } from "./files.js" */

/** Enough for the program to see that a file is past its limit of 2 MB. */
const MAX_BYTES = (2 << 20) + 1;

/** @param {Format} format */
export const needsConverting = (format) => format === "LaTeX" || format === "SBML";

/**
 * @typedef {object} Translation
 * @property {{format: Format, text: string}} [source]
 * @property {{text: string, warnings: string}} [model]
 * @property {string} [failure]
 */

/**
 * @param {string} name
 * @param {Blob} contents
 * @param {number | null} system
 */
async function translate(name, contents, system = null) {
  const bytes = new Uint8Array(await contents.slice(0, MAX_BYTES).arrayBuffer());
  const text = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  /** @type {Translation} */
  const translation = {};
  /** @param {WorkEvent<ImportPart>} event */
  const listen = (event) => {
    if (!("part" in event)) return;
    if ("format" in event.part) translation.source = event.part;
    else translation.model = event.part;
  };
  await work({ task: { import: { system } }, name, text }, listen).catch((error) => {
    translation.failure = messageOf(error);
  });
  return translation;
}

/**
 * The model. If a document has several systems, it asks which; if there is no model, it says why.
 * @param {string} name
 * @param {Blob} contents
 * @param {Translation} translation
 * @returns {Promise<Translation["model"]>}
 */
async function settled(name, contents, { model, failure = "" }) {
  // The program lists the systems with the option that chooses each.
  const systems = [...(model?.warnings ?? failure).matchAll(/^ *--system (\d+) +(.*)$/gm)];
  if (systems.length > 1) {
    /** @type {number | undefined} */
    const system = await dialog(`Which system of ${name}?`, (give) => [
      make(
        "div",
        { className: "examples" },
        ...systems.map(([, number, summary]) => button(`${number}. ${summary}`, () => give(Number(number)))),
      ),
    ]);
    if (!system) return undefined;
    ({ model, failure = "" } = await translate(name, contents, system));
  }
  if (!model) await dialog(`No model was made from ${name}`, () => [make("pre", {}, failure)]);
  return model;
}

/**
 * @param {string} name
 * @param {string} warnings
 */
function tellOfConversion(name, warnings) {
  const readings = make("details", {}, make("summary", {}, "Some readings were open"), make("pre", {}, warnings));
  const words = make(
    "div",
    {},
    `Converted from ${name}. Compare the equations with the source.`,
    warnings ? readings : "",
  );
  notify("import", words, dismissal("import"));
}

export class Opener {
  #editor;
  #files;

  /**
   * @param {Editor} editor
   * @param {Files} files
   */
  constructor(editor, files) {
    this.#editor = editor;
    this.#files = files;
    const picker = byId("file-picker", HTMLInputElement);
    picker.addEventListener("change", () => {
      const [file] = picker.files ?? [];
      picker.value = "";
      if (file) void this.#openFile(file.name, file);
    });
    byId("open", HTMLElement).addEventListener("click", () => this.#choose(picker));
    addEventListener("dragover", (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault());
    addEventListener("drop", (event) => this.#take(event, event.dataTransfer));
    editor.area.addEventListener("paste", (event) => {
      if (event.clipboardData?.types.includes("text/plain"))
        void this.#pasted(event.clipboardData.getData("text/plain"));
      else this.#take(event, event.clipboardData);
    });
  }

  /** The named file, or else the starter. */
  async openFirst() {
    const file = await lookAtFile(null);
    if (file?.isSource && file.text !== null) return this.#openFile(file.name, new Blob([file.text]));
    const text = file?.text ?? (await examples())[0]?.text ?? "";
    if (file) this.#files.showFile(file, text);
    else this.#files.showOther("model.ode", text);
  }

  /** Turns the editor's text, be it LaTeX, SBML or bare equations, into a model. */
  async convert() {
    const [name, text] = ["the editor's text", this.#editor.text];
    const model = await settled(name, new Blob([text]), await translate(name, new Blob([text])));
    if (model && this.#editor.text === text) this.#rewrite(model, "the text that was here");
  }

  /**
   * As if it were typed, so that it can be undone. No newer function keeps the browser's history of edits.
   * @param {{text: string, warnings: string}} model
   * @param {string} source
   */
  #rewrite({ text, warnings }, source) {
    const { area } = this.#editor;
    area.focus();
    area.select();
    if (!document.execCommand("insertText", false, text)) {
      area.value = text;
      area.dispatchEvent(new Event("input"));
    }
    this.#editor.select([
      [1, 1],
      [1, 1],
    ]);
    tellOfConversion(source, warnings);
  }

  /** @param {string} pasted */
  async #pasted(pasted) {
    if (!/[\\<$]/.test(pasted)) return;
    const [name, contents] = ["the pasted text", new Blob([pasted])];
    const translation = await translate(name, contents);
    const { source } = translation;
    if (!source || !translation.model || !needsConverting(source.format)) return;
    const convert = async () => {
      const model = await settled(name, contents, translation);
      if (model) this.#rewrite(model, `the pasted ${source.format}`);
    };
    if (this.#editor.text.trim() === pasted.replace(/\r\n?/g, "\n").trim()) await convert();
    else
      notify(
        "import",
        `The pasted ${source.format} holds a model.`,
        button("Replace all with it", convert),
        dismissal("import"),
      );
  }

  /**
   * @param {Event} event
   * @param {DataTransfer | null} transfer
   */
  #take(event, transfer) {
    const file = transfer?.files[0];
    if (!file) return;
    event.preventDefault();
    void this.#openFile(file.name, file);
  }

  /**
   * A model or an XPPAUT file opens as it is.
   * @param {string} path
   * @param {Blob} contents
   */
  async #openFile(path, contents) {
    const [name, translation] = [baseName(path), await translate(baseName(path), contents)];
    const { source } = translation;
    if (source && !needsConverting(source.format)) {
      if (await this.#files.mayReplace()) this.#files.showOther(name, source.text);
      return;
    }
    const model = await settled(name, contents, translation);
    if (!model || !(await this.#files.mayReplace())) return;
    this.#files.showOther(`${name.replace(/\.[^.]*$/, "")}.ode`, model.text);
    tellOfConversion(name, model.warnings);
  }

  /** @param {HTMLInputElement} picker */
  async #choose(picker) {
    const [all, named] = [await examples().catch(() => []), this.#files.named];
    /** @type {Example | "named" | "other" | undefined} */
    const choice = await dialog("Open", (give) => {
      const entry = (/** @type {Example} */ example) => {
        const element = button("", () => give(example));
        element.append(make("b", {}, example.name), " ", make("span", {}, example.title));
        return element;
      };
      return [
        make(
          "p",
          { className: "choices" },
          button("A file from this computer…", () => give("other")),
          named ? button(baseName(named.name), () => give("named")) : "",
        ),
        make(
          "p",
          { className: "remark" },
          "A model, LaTeX, SBML or XPPAUT. You can also drop one on the page, or paste it.",
        ),
        make("h3", {}, "Examples"),
        make("div", { className: "examples" }, ...all.map(entry)),
      ];
    });
    if (choice === "other") return picker.click();
    // A source file asks for itself, once it is known to hold a model.
    if (!choice || !((choice === "named" && named?.isSource) || (await this.#files.mayReplace()))) return;
    if (choice === "named")
      await this.openFirst().catch((error) => notify("file", messageOf(error), dismissal("file")));
    else this.#files.showOther(`${choice.name}.ode`, choice.text);
  }
}
