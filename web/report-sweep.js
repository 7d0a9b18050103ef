// What the server does for a sweep, done on the rows inside a report.

/** @param {Row[]} rows @param {string} column @param {number} most */
function levelsOf(rows, column, most) {
  const distinct = [...new Set(rows.map((row) => row[column]))].filter((value) => value !== null);
  if (typeof distinct[0] === 'number') distinct.sort((a, b) => Number(a) - Number(b));
  const count = Math.min(most, distinct.length);
  const index = new Map(distinct.map((value, rank) => [value, Math.floor((rank * count) / distinct.length)]));
  /** @type {Level[]} */
  const levels = [];
  for (const [value, level] of index) {
    levels[level] =
      typeof value === 'number'
        ? { from: levels[level]?.from ?? value, to: value }
        : (levels[level] ?? { label: value });
  }
  return { levels, of: (/** @type {Row} */ row) => index.get(row[column] ?? NaN) };
}

/** @param {Columns} columns @returns {SweepSource} */
export function storedSweep(columns) {
  /** @type {Row[]} */
  const all = columns.point.map((_, row) =>
    Object.fromEntries(Object.keys(columns).map((name) => [name, columns[name][row]])),
  );
  /** @param {string[]} names */
  const having = (...names) =>
    all.filter((row) => row.status === 'ok' && names.every((name) => typeof row[name] === 'number'));
  return {
    count: all.length,

    async rows(sort, descending, offset, limit) {
      const ranks = sort && levelsOf(all, sort, Infinity);
      /** @param {Row} row */
      const key = (row) => (ranks ? (ranks.of(row) ?? NaN) * (descending ? -1 : 1) : 0);
      return [
        ...all.filter((row) => !isNaN(key(row))).sort((a, b) => key(a) - key(b)),
        ...all.filter((row) => isNaN(key(row))),
      ].slice(offset, offset + limit);
    },

    async grid(query) {
      const x = levelsOf(all, query.x, query.x_levels);
      const y = query.y ? levelsOf(all, query.y, query.y_levels) : { levels: [{}], of: () => 0 };
      /** @type {GridCell[]} */
      const cells = [];
      for (const row of having(query.value)) {
        const [across, up, value] = [x.of(row), y.of(row), Number(row[query.value])];
        if (across === undefined || up === undefined) continue;
        const cell = (cells[across * y.levels.length + up] ??= {
          x: across,
          y: up,
          count: 0,
          mean: 0,
          min: value,
          max: value,
          point: Number(row.point),
        });
        cell.mean += (value - cell.mean) / ++cell.count;
        [cell.min, cell.max] = [Math.min(cell.min, value), Math.max(cell.max, value)];
      }
      return { x: x.levels, y: y.levels, cells: cells.filter(Boolean) };
    },

    async pareto(first, second) {
      /** @param {Row} row @param {Goal} goal */
      const cost = (row, goal) => Number(row[goal.column]) * (goal.way === 'minimize' ? 1 : -1);
      let best = Infinity;
      return having(first.column, second.column)
        .sort((a, b) => cost(a, first) - cost(b, first) || cost(a, second) - cost(b, second))
        .filter((row) => cost(row, second) < best && (best = cost(row, second)) < Infinity);
    },
  };
}
