// A trace as a waterfall: each span under its parent.
import { palette } from './charts.js';
import { empty, h } from './dom.js';
import { duration } from './format.js';

/** @param {Span[]} spans */
export function waterfall(spans) {
  if (!spans.length) return empty('No span has ended yet.');
  const timed = spans
    .map((span) => ({ ...span, from: Date.parse(span.start), to: Date.parse(span.end) }))
    .sort((a, b) => a.from - b.from);
  const [start, total] = [timed[0].from, Math.max(...timed.map((span) => span.to)) - timed[0].from || 1];
  const [ids, services] = [new Set(spans.map((span) => span.span_id)), [...new Set(timed.map((span) => span.service))]];
  /** @param {typeof timed[0]} span @param {number} depth @returns {HTMLElement[]} */
  function rows(span, depth) {
    const name = h(
      'span',
      { title: span.error ?? span.name, className: span.error ? 'bad' : '' },
      h('span', 'dim', `${span.service} `),
      span.name,
    );
    const bar = h('div', 'bar');
    name.style.paddingLeft = `${0.8 * depth}rem`;
    Object.assign(bar.style, {
      marginLeft: `${(100 * (span.from - start)) / total}%`,
      width: `${(100 * (span.to - span.from)) / total}%`,
      background: palette[services.indexOf(span.service) % palette.length],
    });
    return [
      h('div', 'span', name, h('div', {}, bar), h('span', {}, duration((span.to - span.from) / 1000))),
      ...timed.filter((child) => child.parent_span_id === span.span_id).flatMap((child) => rows(child, depth + 1)),
    ];
  }

  return h(
    'div',
    'card',
    h(
      'div',
      'span dim',
      h('span'),
      h('div', 'ends', h('span', {}, '0 s'), h('span', {}, duration(total / 1000))),
      h('span'),
    ),
    ...timed.filter((span) => !ids.has(span.parent_span_id ?? '')).flatMap((root) => rows(root, 0)),
  );
}
