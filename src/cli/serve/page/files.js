// Where the editor's text comes from and where it goes: the named file, the examples, and downloads.

import { button, byId, confirmed, dismissal, download, make, messageOf, notify } from "./dom.js";
import { Drafts } from "./drafts.js";
import { lookAtFile, saveFile } from "./server.js";

/** @import { Draft } from "./drafts.js" */
/** @import { Editor } from "./editor.js" */

/** Milliseconds between looks at the file. */
const POLL = 2000;

/** @param {string} text as a text area holds it */
const withLineFeeds = (text) => text.replace(/\r\n?/g, "\n");

/** @param {string} path */
export const baseName = (path) => path.replace(/^.*[\\/]/, "");

export class Files {
  #editor;
  #drafts;
  #replaced;
  /** @type {Omit<Draft, "text">} */
  #origin = { name: "model.ode", saved: "", isTheFile: false, version: null };
  #isSafe = true;
  /** Counts saves and openings, so that a look at the file from before one is not believed. */
  #epoch = 0;
  #isSaving = false;

  /**
   * @param {Editor} editor
   * @param {DiskFile | null} named the file that the server was started with, as it was at first
   * @param {(isOtherModel: boolean) => void} replaced is called when the text is replaced or renamed
   */
  constructor(editor, named, replaced) {
    this.#editor = editor;
    this.#replaced = replaced;
    this.named = named;
    this.#drafts = new Drafts(named?.identity ?? 0);
    byId("save", HTMLElement).addEventListener("click", () => this.save());
    byId("download-model", HTMLElement).addEventListener("click", () => this.#download());
    addEventListener("beforeunload", (event) => this.#isSafe || event.preventDefault());
    addEventListener("focus", () => this.#look());
    setInterval(() => document.hidden || this.#look(), POLL);
  }

  get name() {
    return this.#origin.name;
  }

  get #isUnsaved() {
    return this.#editor.text !== this.#origin.saved;
  }

  /** The file that Save writes. */
  get #target() {
    return this.named?.isSource ? null : this.named;
  }

  /** @returns {boolean} whether there was a text to bring back */
  restore() {
    const draft = this.#drafts.recall();
    if (!draft) return false;
    this.#put({ ...draft, name: draft.isTheFile ? (this.named?.name ?? draft.name) : draft.name }, true);
    if (this.#isUnsaved) notify("file", "Your unsaved text has been brought back.", dismissal("file"));
    void this.#look();
    return true;
  }

  /**
   * @param {DiskFile} file
   * @param {string} text
   * @param {boolean} isOtherModel
   */
  showFile({ name, version }, text, isOtherModel = true) {
    this.#put({ name, text, saved: withLineFeeds(text), isTheFile: true, version }, isOtherModel);
  }

  /**
   * A text that is not the named file's.
   * @param {string} name
   * @param {string} text
   */
  showOther(name, text) {
    this.#put({ name, text, saved: withLineFeeds(text), isTheFile: false, version: null }, true);
  }

  /** Asks, if that would lose anything. */
  async mayReplace() {
    if (!this.#isUnsaved || this.#editor.text.trim() === "") return true;
    return confirmed("Discard the unsaved text?", `The changes to ${baseName(this.name)} will be lost.`, "Discard");
  }

  /**
   * @param {Draft} draft
   * @param {boolean} isOtherModel
   */
  #put({ text, ...origin }, isOtherModel) {
    [this.#origin, this.#editor.text] = [origin, text];
    this.#epoch++;
    for (const topic of ["file", "disk", "import"]) notify(topic);
    this.edited();
    this.#replaced(isOtherModel);
  }

  edited() {
    const [{ name, isTheFile, version }, target] = [this.#origin, this.#target];
    this.#isSafe = this.#drafts.keep({ ...this.#origin, text: this.#editor.text });
    notify(
      "draft",
      ...(this.#isSafe ? [] : ["This browser cannot keep a copy of the text, so save it before you leave."]),
    );
    const isOnDisk = isTheFile && version !== null;
    Object.assign(byId("file-name", HTMLElement), { textContent: baseName(name), title: name });
    byId("file-state", HTMLElement).textContent = this.#isUnsaved
      ? "unsaved"
      : isOnDisk
        ? "saved"
        : isTheFile
          ? "new"
          : "";
    const textContent = isTheFile || !target ? "Save" : `Save as ${baseName(target.name)}`;
    Object.assign(byId("save", HTMLElement), { textContent, hidden: !target });
    document.title = `${this.#isUnsaved ? "• " : ""}${baseName(name)} – nullcline`;
    document.body.classList.toggle("off-disk", this.#isUnsaved || !isOnDisk);
  }

  #download() {
    download(baseName(this.name), [this.#editor.text]);
    if (!this.#origin.isTheFile) this.#origin.saved = this.#editor.text;
    this.edited();
  }

  async save() {
    const target = this.#target;
    if (!target) return this.#download();
    if (this.#isSaving) return;
    this.#isSaving = true;
    const epoch = ++this.#epoch;
    const [text, name, { isTheFile }] = [this.#editor.text, baseName(target.name), this.#origin];
    try {
      let answer = await saveFile(text, this.#origin.version);
      while (!answer.saved) {
        const heading = isTheFile ? `${name} has changed on disk` : `Replace ${name}?`;
        const consequence = `Saving replaces what is now in ${name} with the text in the editor.`;
        if (answer.version !== null && !(await confirmed(heading, consequence, "Overwrite"))) return;
        answer = await saveFile(text, answer.version);
      }
      if (epoch !== this.#epoch) return;
      this.#origin = { name: target.name, saved: text, isTheFile: true, version: answer.version };
      for (const topic of ["file", "disk"]) notify(topic);
      this.edited();
      if (!isTheFile) this.#replaced(false);
    } catch (error) {
      notify("file", make("span", {}, make("b", {}, "Not saved: "), messageOf(error)), dismissal("file"));
    } finally {
      this.#isSaving = false;
    }
  }

  /** Follows a change on disk if nothing would be lost, and otherwise says so. It finds a stopped server too. */
  async #look() {
    const epoch = this.#epoch;
    if (this.#isSaving) return;
    const file = await lookAtFile(this.#origin.version).catch(() => null);
    if (!file || epoch !== this.#epoch || !this.#origin.isTheFile) return;
    const { text, version } = file;
    if (version === this.#origin.version) return notify("disk");
    if (text === null) {
      Object.assign(this.#origin, { version, saved: null });
      notify("file", `${baseName(file.name)} is no longer on disk. Save writes it again.`, dismissal("file"));
      this.edited();
    } else if (!this.#isUnsaved || withLineFeeds(text) === this.#editor.text) {
      this.showFile(file, text, false);
    } else {
      const load = async () => {
        const now = (await this.mayReplace()) && (await lookAtFile(null));
        if (now) this.showFile(now, now.text ?? "", false);
      };
      notify("disk", `${baseName(file.name)} has changed on disk.`, button("Load it", load));
    }
  }
}
