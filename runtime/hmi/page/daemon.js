// Requests to the daemon, and its live stream.

/** @import { Status } from "./api.js" */

/** The stream sends five frames a second; after so long without one, nothing counts as live. */
const SILENCE_MS = 1000;
const RETRY_MS = 500;
const PATIENCE_MS = 30_000;

/** The daemon has answered, and said no. */
export class Refusal extends Error {
  /** @param {string} cause @param {number} status */
  constructor(cause, status) {
    super(cause);
    this.status = status;
  }
}

/** It lasts as long as the browser's tab. @param {string} token */
export function useToken(token) {
  sessionStorage.setItem("token", token.trim());
}

/** @param {string} path @param {object} [body] @param {AbortSignal | null} signal */
export async function send(path, body, signal = AbortSignal.timeout(PATIENCE_MS)) {
  const token = sessionStorage.getItem("token");
  const response = await fetch(`api/v1/${path}`, {
    method: body ? "POST" : "GET",
    headers: token ? { authorization: `Bearer ${encodeURIComponent(token)}` } : {},
    body: body && JSON.stringify(body),
    signal,
  });
  if (response.ok) return response;
  const reply = await response.json().catch(() => ({ error: response.statusText }));
  throw new Refusal(reply.error, response.status);
}

/** An integer that a number would round stays text, with all its digits. @param {string} json */
function parse(json) {
  const quoted = (/** @type {string} */ token) =>
    /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${token}"` : token;
  return JSON.parse(json.replace(/"(?:[^"\\]|\\.)*"|[-+.\deE]+/g, quoted));
}

/** @param {string} path @param {object} [body] @returns {Promise<any>} */
export async function ask(path, body) {
  return parse(await (await send(path, body)).text());
}

/** @param {unknown} error */
export function explain(error) {
  return error instanceof Refusal ? error.message : "the daemon did not answer";
}

/**
 * Follows the stream, with the detail of one machine, and connects again whenever it is lost.
 * @param {string} machine
 * @param {{ frame(machines: Status[], first: boolean): void, lost(error: unknown): void }} listener
 * @returns {() => void} Ends it.
 */
export function follow(machine, listener) {
  let ended = false;
  let attempt = new AbortController();
  const listen = async () => {
    const own = (attempt = new AbortController());
    // A connection over a slow link may take longer to open than a frame may take to come.
    let silence = setTimeout(() => own.abort(), 3 * SILENCE_MS);
    try {
      const response = await send(`stream?detail=${encodeURIComponent(machine)}`, undefined, own.signal);
      const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
      let [rest, first] = ["", true];
      for (let chunk; (chunk = (await reader?.read())?.value) && !ended;) {
        const frames = (rest + chunk).split("\n\n");
        rest = frames.pop() ?? "";
        const newest = frames.pop();
        if (!newest) continue;
        clearTimeout(silence);
        listener.frame(parse(newest.slice("data: ".length)).machines, first);
        silence = setTimeout(() => own.abort(), SILENCE_MS);
        first = false;
      }
    } finally {
      clearTimeout(silence);
      own.abort();
    }
  };
  const keepListening = async () => {
    while (!ended) {
      const error = await listen().catch((error) => error);
      if (!ended) listener.lost(error);
      await new Promise((resume) => setTimeout(resume, RETRY_MS));
    }
  };
  keepListening();
  return () => {
    ended = true;
    attempt.abort();
  };
}
