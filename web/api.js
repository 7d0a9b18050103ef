// The public API, with the user's key where the server needs one.
import { link } from './address.js';
import { h } from './dom.js';

export class Refusal extends Error {
  /** @param {number} status @param {{detail?: string, errors?: Problem[]}} reply */
  constructor(status, reply) {
    super(reply.detail ?? `The server answered ${status}.`);
    this.status = status;
    this.errors = reply.errors ?? [];
  }
}

/** @param {string} path @param {RequestInit} options */
async function call(path, options) {
  const key = sessionStorage.getItem('key');
  const headers = { ...options.headers, ...(key && { Authorization: `Bearer ${key}` }) };
  const reply = await fetch(`api/v1/${path}`, { ...options, headers }).catch((error) => {
    throw error.name === 'AbortError' ? error : new Error('The server does not answer. Check that it runs.');
  });
  if (reply.status === 401) dispatchEvent(new Event('keyneeded'));
  if (!reply.ok) throw new Refusal(reply.status, await reply.json().catch(() => ({})));
  return reply;
}

/** @param {string} path @param {AbortSignal} signal @param {Record<string, Value | undefined>} [query] */
export const get = async (path, signal, query) => (await call(link(path, query), { signal })).json();

/** @param {string} path @param {AbortSignal} signal */
export const getText = async (path, signal) => (await call(path, { signal })).text();

/** @param {string} path @param {AbortSignal} signal @param {object} [body] A file, or anything else as JSON. */
export async function post(path, signal, body, type = 'application/json') {
  const sent = body instanceof Blob ? { body } : { body: JSON.stringify(body), headers: { 'Content-Type': type } };
  return (await call(path, { method: 'POST', signal, ...sent })).json();
}

/** @param {Submission} submission @param {AbortSignal} signal */
export const submit = (submission, signal, query = '') =>
  post(`runs${query}`, signal, submission, 'application/vnd.battery.submission+json');

/** @param {File} file @param {AbortSignal} signal @returns {Promise<FileRef>} */
export const upload = async (file, signal) => ({ ...(await post('artifacts', signal, file)), path: file.name });

/** @param {string} id */
export const runPath = (id) => `runs/${encodeURIComponent(id)}`;

/**
 * Reports each change of a run, and gives it once it has ended. EventSource cannot send a key.
 * @param {string} id @param {AbortSignal} signal @param {(run: Run) => void} changed
 * @returns {Promise<Run>}
 */
export async function follow(id, signal, changed) {
  for (;;) {
    const reply = await call(`${runPath(id)}/events`, { signal });
    let rest = '';
    const reader = reply.body?.pipeThrough(new TextDecoderStream()).getReader();
    for (let piece; (piece = await reader?.read().catch(() => undefined))?.value;) {
      const lines = (rest + piece.value).split('\n');
      rest = lines.pop() ?? '';
      for (const line of lines.filter((each) => each.startsWith('data:'))) {
        const run = JSON.parse(line.slice('data:'.length));
        changed(run);
        if (run.state !== 'running') return run;
      }
    }
    await new Promise((wake) => setTimeout(wake, 1000));
  }
}

/**
 * A link cannot send a key either, so with one the file passes through memory.
 * @param {string} path @param {string} name
 */
export function downloadLink(path, name) {
  const anchor = h('a', { href: `api/v1/${path}`, download: name }, name);
  anchor.onclick = async (event) => {
    if (!sessionStorage.getItem('key')) return;
    event.preventDefault();
    try {
      const href = URL.createObjectURL(await (await call(path, {})).blob());
      h('a', { href, download: name }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    } catch (error) {
      anchor.after(h('span', 'bad', `${error}`));
    }
  };
  return anchor;
}
