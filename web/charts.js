// Plots, drawn by Apache ECharts on a canvas. Tooltips are drawn there too, so they hold no markup.
import { h } from './dom.js';
import { show } from './format.js';

export const palette = ['#1f8fd6', '#e8772e', '#1fa774', '#b467c9', '#d94a5a', '#b39a1f', '#4fb7c4', '#8a93a3'];

/** @param {string} name One of the style sheet's colours. */
export const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

/** @param {string} name With its unit. @param {'x' | 'y'} which */
export const axis = (name, which) => ({
  type: 'value',
  name,
  nameLocation: 'middle',
  nameGap: which === 'x' ? 24 : 52,
  nameTextStyle: { color: colour('text') },
  scale: true,
  axisLabel: { color: colour('dim'), hideOverlap: true },
  axisLine: { onZero: false, lineStyle: { color: colour('road') } },
  splitLine: { lineStyle: { color: colour('line') } },
});

export class Plot {
  /** @type {Chart} */
  #chart;

  /** @param {AbortSignal} signal @param {string} [caption] */
  constructor(signal, caption) {
    const area = h('div', { className: 'plot', role: 'img', ariaLabel: caption });
    this.element = h('figure', {}, caption && h('figcaption', {}, caption), area);
    this.area = area;
    this.#chart = echarts.init(area, null, { width: 400, height: 200 });
    const watcher = new ResizeObserver(() =>
      this.#chart.resize({ width: area.clientWidth, height: area.clientHeight }),
    );
    watcher.observe(area);
    signal.addEventListener('abort', () => {
      watcher.disconnect();
      this.#chart.dispose();
    });
    this.signal = signal;
  }

  /**
   * @param {Record<string, any>} option That of ECharts, and `about`: what a screen reader says for the plot.
   */
  set({ about, ...option }) {
    if (this.signal.aborted) return this;
    this.area.ariaLabel = about ?? `${option.yAxis.name} against ${option.xAxis.name}`;
    this.#chart.setOption(
      {
        animation: false,
        color: palette,
        textStyle: { fontFamily: 'system-ui, sans-serif' },
        grid: { left: 70, right: 16, top: 30, bottom: 42 },
        ...option,
        tooltip: {
          renderMode: 'richText',
          confine: true,
          backgroundColor: colour('card'),
          borderColor: colour('road'),
          textStyle: { color: colour('text'), fontSize: 12 },
          valueFormatter: show,
          ...option.tooltip,
        },
      },
      { replaceMerge: ['series'] },
    );
    return this;
  }

  /** @param {string} x @param {string} y @param {Line[]} lines @param {object} more */
  lines(x, y, lines, more = {}) {
    const edge = { showMinLabel: false, showMaxLabel: false };
    const xAxis = axis(x, 'x');
    return this.set({
      xAxis: Object.assign(xAxis, { min: 'dataMin', max: 'dataMax', axisLabel: { ...xAxis.axisLabel, ...edge } }),
      yAxis: axis(y, 'y'),
      legend: legend(lines.length > 1),
      tooltip: { trigger: 'axis' },
      series: lines.map((line, index) => ({
        type: 'line',
        name: line.name,
        data: line.data,
        showSymbol: line.dots || line.data.length === 1,
        symbol: 'circle',
        color: palette[(line.colour ?? index) % palette.length],
        lineStyle: { width: line.dots ? 0 : 1.4, type: line.dashed ? 'dashed' : 'solid' },
      })),
      ...more,
    });
  }

  /**
   * Zooms, and shows its cursor, with the others of a group: by its slider, or by + − and the arrow keys.
   * @param {string} group @param {number} min @param {number} max The ends of their common axis.
   */
  link(group, min, max) {
    this.#chart.setOption({
      xAxis: { min, max },
      grid: { bottom: 60 },
      dataZoom: [
        {
          type: 'slider',
          height: 12,
          bottom: 6,
          showDataShadow: false,
          showDetail: false,
          brushSelect: false,
          filterMode: 'none',
          borderColor: colour('line'),
        },
      ],
    });
    this.#chart.group = group;
    echarts.connect(group);
    this.area.tabIndex = 0;
    this.area.onkeydown = (event) => {
      const [shift, shrink] =
        { '+': [0, 0.2], '-': [0, -0.3], ArrowLeft: [-0.2, 0], ArrowRight: [0.2, 0] }[event.key] ?? [];
      if (shift === undefined || shrink === undefined || event.ctrlKey || event.altKey || event.metaKey) return;
      const [{ start, end }] = this.#chart.getOption().dataZoom;
      const width = end - start;
      this.#chart.dispatchAction({
        type: 'dataZoom',
        start: Math.max(start + (shift + shrink) * width, 0),
        end: Math.min(end + (shift - shrink) * width, 100),
      });
    };
    return this;
  }

  /** @param {string} event @param {(event: any) => void} handle */
  on(event, handle) {
    this.#chart.on(event, handle);
    return this;
  }
}

/** @param {boolean} shown */
export const legend = (shown) => ({
  show: shown,
  type: 'scroll',
  top: 0,
  itemWidth: 16,
  itemHeight: 8,
  textStyle: { color: colour('text') },
  pageTextStyle: { color: colour('dim') },
});
