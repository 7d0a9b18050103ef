// Everything that a view shows follows from the address, after its #.

/** @param {string} path @param {Record<string, Value | undefined>} values */
export function link(path, values = {}) {
  const query = new URLSearchParams(
    Object.entries(values)
      .filter(([, value]) => (value ?? '') !== '')
      .map(([key, value]) => [key, `${value}`]),
  ).toString();
  return query ? `${path}?${query}` : path;
}

/** @param {AbortSignal} signal @returns {Page & {path: string}} */
export function currentPage(signal) {
  const [path, ...query] = location.hash.slice(1).split('?');
  const params = new URLSearchParams(query.join('?'));
  return {
    path,
    params,
    signal,
    remember(changes) {
      if (signal.aborted) return;
      for (const [key, value] of Object.entries(changes)) params.set(key, `${value ?? ''}`);
      for (const key of [...params.keys()].filter((each) => !params.get(each))) params.delete(key);
      history.replaceState(null, '', link(`#${path}`, Object.fromEntries(params)));
    },
  };
}

/** A file in an address, as HASH/NAME. @param {FileRef} file */
export const fileText = (file) => `${file.sha256}/${file.path.split(/[/\\]/).at(-1)}`;

/** @param {string} text @returns {FileRef} */
export const fileOf = (text) => ({ sha256: text.slice(0, 64), path: text.slice(65) });

/** A list in an address. What is not one counts as empty. @param {string | null} text @returns {any[]} */
export function listOf(text) {
  try {
    return [JSON.parse(text ?? '[]')].flat().filter((item) => item);
  } catch {
    return [];
  }
}
