// Keeps the editor's text in the browser: for this tab through a reload, and, while it is unsaved, for a later run.

/**
 * @typedef {object} Draft
 * @property {string} name
 * @property {string} text
 * @property {string | null} saved the text as it was opened or last saved; none if that file is gone
 * @property {boolean} isTheFile whether it is the named file's, and not an example's or an import's
 * @property {string | null} version the version of that file from which it was made
 */

export class Drafts {
  #key;
  /** What this tab last put in the store that all tabs share. */
  #own = "";

  /** @param {number} identity of the named file */
  constructor(identity) {
    this.#key = `draft ${identity}`;
  }

  /** @returns {Draft | null} */
  recall() {
    try {
      this.#own = sessionStorage.getItem(this.#key) ?? localStorage.getItem(this.#key) ?? "null";
      return JSON.parse(this.#own);
    } catch {
      return null;
    }
  }

  /**
   * @param {Draft} draft
   * @returns {boolean} whether it is safe; a browser's stores can be full, or turned off
   */
  keep(draft) {
    const isSaved = draft.text === draft.saved;
    try {
      const stored = JSON.stringify(draft);
      // If the new one does not fit, an older one must not come back in its place.
      sessionStorage.removeItem(this.#key);
      if (localStorage.getItem(this.#key) === this.#own) localStorage.removeItem(this.#key);
      if (!isSaved) localStorage.setItem(this.#key, stored);
      this.#own = stored;
      sessionStorage.setItem(this.#key, stored);
      return true;
    } catch {
      return isSaved;
    }
  }
}
