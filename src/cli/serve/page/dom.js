// Making elements. Strings become text; only `rendered` takes markup.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 */
export function make(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  Object.assign(element, properties);
  element.append(...children);
  return element;
}

/**
 * @template {HTMLElement} Kind
 * @param {string} id
 * @param {new () => Kind} kind
 */
export function byId(id, kind) {
  const element = document.getElementById(id);
  if (!(element instanceof kind)) throw new Error(`the page has no ${id}`);
  return element;
}

const policy = window.trustedTypes?.createPolicy("rendered", { createHTML: (html) => html });

/**
 * HTML or SVG from the program's renderers, which escape the user's text.
 * @param {string} html
 */
export function rendered(html) {
  const template = make("template", { innerHTML: policy?.createHTML(html) ?? html });
  return template.content;
}

/**
 * Replaces the content, and leaves those folds open that were.
 * @param {HTMLElement} element
 * @param {Node[]} content
 */
export function refill(element, ...content) {
  const open = [...element.querySelectorAll("details")].map((fold) => fold.open);
  element.replaceChildren(...content);
  element.querySelectorAll("details").forEach((fold, index) => {
    fold.open = open[index] ?? false;
  });
}

/**
 * A message, in which backquotes mark code.
 * @param {string} text
 */
export function worded(text) {
  return text.split("`").map((piece, index) => (index % 2 ? make("code", {}, piece) : piece));
}

/**
 * @param {string} label
 * @param {() => unknown} action
 * @param {Partial<HTMLButtonElement>} properties
 */
export function button(label, action, properties = {}) {
  const element = make("button", { type: "button", ...properties }, label);
  element.addEventListener("click", action);
  return element;
}

/** @param {(Node | string)[]} parts a control, and the words around it */
export function labelled(...parts) {
  return make("label", {}, ...parts);
}

/**
 * Keeps the choice if it is still among the names.
 * @param {HTMLSelectElement} select
 * @param {string[]} names
 * @param {string | undefined} usual
 * @param {string} [blank] the words for choosing none, if that is allowed
 */
export function offer(select, names, usual, blank) {
  const values = blank === undefined ? names : ["", ...names];
  const chosen = select.options.length > 0 && values.includes(select.value) ? select.value : usual;
  if (values.join("\n") !== [...select.options].map((option) => option.value).join("\n") || !select.length) {
    select.replaceChildren(...values.map((value) => make("option", { value }, value || (blank ?? ""))));
  }
  if (select.value !== (chosen ?? "")) select.value = chosen ?? "";
}

/**
 * @param {string} name
 * @param {string[]} pieces
 */
export function download(name, pieces) {
  const href = URL.createObjectURL(new Blob(pieces, { type: "application/octet-stream" }));
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/**
 * A modal dialog. `build` makes its content, and is given the function that closes it with an answer.
 * @template Answer
 * @param {string} heading
 * @param {(answer: (value: Answer) => void) => Node[]} build
 * @returns {Promise<Answer | undefined>} nothing if it is cancelled
 */
export function dialog(heading, build) {
  return new Promise((resolve) => {
    const box = make("dialog", { ariaLabel: heading }, make("h2", {}, heading));
    box.append(
      ...build((value) => {
        resolve(value);
        box.close();
      }),
    );
    if (!box.querySelector(":scope > footer")) box.append(make("footer"));
    box.lastElementChild?.prepend(button("Cancel", () => box.close()));
    box.addEventListener("close", () => {
      resolve(undefined);
      box.remove();
    });
    document.body.append(box);
    box.showModal();
  });
}

/**
 * @param {string} heading
 * @param {string} consequence
 * @param {string} action the label of the button that agrees
 */
export async function confirmed(heading, consequence, action) {
  const answer = await dialog(heading, (give) => [
    make("p", {}, consequence),
    make(
      "footer",
      {},
      button(action, () => give(true), { className: "primary" }),
    ),
  ]);
  return answer === true;
}

/**
 * Shows a notice above the editor, in place of any on the same topic. Without content, it takes that one away.
 * @param {string} topic
 * @param {(Node | string)[]} content
 */
export function notify(topic, ...content) {
  const [old, fresh] = [document.getElementById(`${topic}-notice`), make("div", { id: `${topic}-notice` }, ...content)];
  // One that is said again is left as it is, with its focus.
  if (old?.textContent === fresh.textContent) return;
  old?.remove();
  if (content.length > 0) byId("notices", HTMLElement).append(fresh);
}

/** @param {string} topic */
export function dismissal(topic) {
  return button("Dismiss", () => notify(topic));
}

/** @param {unknown} error */
export function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
}
