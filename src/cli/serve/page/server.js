// Requests to the program. Addresses are relative, and so they carry the token.

import { download, notify } from "./dom.js";

const STOPPED =
  "The server has stopped. Your text is safe in this browser: run the same command again, and open the " +
  "address that it prints.";

/**
 * @param {string} path
 * @param {object} [body]
 * @param {AbortSignal} [signal]
 */
async function send(path, body, signal) {
  const request = body ? { method: "POST", body: JSON.stringify(body) } : {};
  const response = await fetch(path, { ...request, signal: signal ?? null }).catch(() => signal?.throwIfAborted());
  // A later run on the same port has another token.
  if (!response || response.status === 403) {
    notify("server", STOPPED);
    throw new Error("The server has stopped.");
  }
  notify("server");
  if (!response.ok) throw new Error(await response.text());
  return response;
}

/**
 * @param {string} path
 * @param {object} [body]
 */
async function exchange(path, body) {
  const answer = await (await send(path, body)).json();
  if (answer?.error) throw new Error(answer.error);
  return answer;
}

/** @returns {Promise<Example[]>} the starter first */
export const examples = () => exchange("examples");

/** @type {(version: string | null) => Promise<DiskFile | null>} */
export const lookAtFile = (version) => exchange("file", { version });

/** @type {(text: string, replaces: string | null) => Promise<{saved: boolean, version: string | null}>} */
export const saveFile = (text, replaces) => exchange("save", { text, replaces });

/**
 * Runs a task, and throws if it fails. Aborting hangs up, which cancels it; `listen` hears nothing after that.
 * @template Part
 * @param {Order} order
 * @param {(event: WorkEvent<Part>) => void} listen
 * @param {AbortSignal} [signal]
 */
export async function work(order, listen, signal) {
  const reader = (await send("work", order, signal)).body?.getReader();
  const decoder = new TextDecoder();
  let rest = "";
  /** @type {string | null} */
  let failure = "The server broke off the work.";
  for (;;) {
    const chunk = await reader?.read().catch(() => undefined);
    signal?.throwIfAborted();
    if (!chunk?.value) break;
    const lines = decoder.decode(chunk.value, { stream: true }).split("\n");
    lines[0] = rest + lines[0];
    rest = lines.pop() ?? "";
    for (const line of lines) {
      signal?.throwIfAborted();
      const event = JSON.parse(line);
      if ("end" in event) failure = event.end;
      else listen(event);
    }
  }
  if (failure !== null) throw new Error(failure);
}

/**
 * Runs a task for its file, which the browser gets only if it is whole.
 * @param {Order} order
 * @param {string} name
 * @param {(progress: Progress) => void} advance
 * @param {AbortSignal} signal
 */
export async function fetchFile(order, name, advance, signal) {
  /** @type {string[]} */
  const pieces = [];
  /** @param {WorkEvent<never>} event */
  const listen = (event) => {
    if ("file" in event) pieces.push(event.file);
    if ("stage" in event) advance(event);
  };
  await work(order, listen, signal);
  download(name, pieces);
}
