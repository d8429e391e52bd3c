/** Plots as plain SVG, which needs no script, prints sharply and can be taken into a paper. */
import { type Markup, markup } from './html.js';

const MAX_LABEL = 34;
const MAX_NAMED = 20;
const ROW = 20;

const short = (text: string): string =>
  text.length > MAX_LABEL ? `${text.slice(0, 8)}…${text.slice(9 - MAX_LABEL)}` : text;
const rounded = (value: number): number => Math.round(10 * value) / 10;

/** Maps values to pixels. It is logarithmic where ratios lie far apart. */
class Scale {
  readonly ticks: number[];
  private readonly warp: (value: number) => number;
  private readonly low: number;
  private readonly high: number;

  constructor(
    values: readonly number[],
    private readonly from: number,
    private readonly to: number,
    isOfRatios = false,
  ) {
    const least = values.reduce((a, b) => Math.min(a, b), Infinity);
    const most = values.reduce((a, b) => Math.max(a, b), -Infinity);
    const isWide = isOfRatios && most / least > 4;
    this.warp = isWide ? Math.log2 : (value): number => value;
    const span = this.warp(most) - this.warp(least) || Math.abs(most) / 10 || 1;
    const power = 10 ** Math.floor(Math.log10(span / 5));
    const finest = isWide || (!isOfRatios && values.every(Number.isInteger)) ? 1 : 0;
    const step = Math.max(power * ([1, 2, 5].find((factor) => span / (factor * power) <= 5) ?? 10), finest);
    this.low = Math.floor(this.warp(least) / step) * step;
    this.high = Math.max(Math.ceil(this.warp(most) / step) * step, this.low + step);
    const steps = Array.from({ length: Math.round((this.high - this.low) / step) + 1 }, (_, i) => this.low + i * step);
    this.ticks = steps.map((tick) => Number((isWide ? 2 ** tick : tick).toPrecision(isWide ? 3 : 9)));
  }

  at(value: number): number {
    return rounded(this.from + ((this.warp(value) - this.low) / (this.high - this.low)) * (this.to - this.from));
  }
}

export function figure(title: string, width: number, height: number, parts: readonly (Markup | Markup[])[]): Markup {
  return markup`<figure><figcaption>${title}</figcaption><svg role="img" aria-label="${title}" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}">${parts}</svg></figure>\n`;
}

function line(kind: string, x1: number, y1: number, x2: number, y2: number): Markup {
  return markup`<line class="${kind}" x1="${x1}" y1="${y1}" x2="${x2}" y2="${y2}"/>`;
}

export function label(x: number, y: number, anchor: string, text: string | number): Markup {
  return markup`<text x="${x}" y="${y}" text-anchor="${anchor}">${text}</text>`;
}

function xGrid(scale: Scale, top: number, bottom: number): Markup[] {
  return scale.ticks.flatMap((tick) => [
    line('grid', scale.at(tick), top, scale.at(tick), bottom),
    label(scale.at(tick), bottom + 15, 'middle', tick),
  ]);
}

function dot(x: number, y: number, kind: string, hint: string): Markup {
  return markup`<circle class="${kind}" cx="${x}" cy="${y}" r="3.5" fill="currentColor"><title>${hint}</title></circle>`;
}

export interface Point {
  readonly x: number;
  readonly y: number;
  readonly name: string;
  /** Whether the line passes through the point. */
  readonly onLine: boolean;
}

export interface Axes {
  readonly x: string;
  readonly y: string;
  /** If true, the points are named in the plot, where there is room. */
  readonly areRatios?: boolean;
}

/** The line runs through its points in their order. */
export function pointPlot(title: string, axes: Axes, points: readonly Point[]): Markup {
  const [width, height] = axes.areRatios === true ? [560, 340] : [375, 230];
  const [left, right, top, bottom] = [66, width - 20, 22, height - 40];
  const xs = new Scale(
    points.map(({ x }) => x),
    left,
    right,
    axes.areRatios,
  );
  const ys = new Scale(
    points.map(({ y }) => y),
    bottom,
    top,
    axes.areRatios,
  );
  const joined = points.filter(({ onLine }) => onLine);
  const named =
    axes.areRatios === true ? [...joined, ...points.filter(({ onLine }) => !onLine)].slice(0, MAX_NAMED) : [];
  const names = named.map(({ x, y, name }, i) => {
    const isRight = xs.at(x) > (left + right) / 2;
    const covers = (other: Point): boolean =>
      Math.abs(ys.at(other.y) - ys.at(y)) < 12 &&
      Math.abs(xs.at(other.x) - xs.at(x)) < 7 * (short(other.name).length + short(name).length);
    const isCrowded = named.slice(0, i).some(covers);
    return isCrowded
      ? markup``
      : label(xs.at(x) + (isRight ? -7 : 7), ys.at(y) - 6, isRight ? 'end' : 'start', short(name));
  });
  const hint = ({ name, x, y }: Point): string =>
    `${name}: ${axes.x} ${Number(x.toPrecision(5))}, ${axes.y} ${Number(y.toPrecision(7))}`;
  return figure(title, width, height, [
    xGrid(xs, top, bottom),
    ys.ticks.flatMap((tick) => [
      line('grid', left, ys.at(tick), right, ys.at(tick)),
      label(left - 6, ys.at(tick) + 4, 'end', tick),
    ]),
    label((left + right) / 2, height - 6, 'middle', axes.x),
    label(2, 12, 'start', axes.y),
    markup`<polyline class="mark" fill="none" stroke="currentColor" points="${joined.map(({ x, y }) => `${xs.at(x)},${ys.at(y)} `)}"/>`,
    points.map((point) => dot(xs.at(point.x), ys.at(point.y), point.onLine ? 'mark' : 'faint', hint(point))),
    names,
  ]);
}

export interface Ratio {
  readonly name: string;
  readonly value: number;
  readonly interval: readonly [number, number] | undefined;
}

/** A row for each ratio, which is grey if its error bar includes 1. */
export function ratioPlot(title: string, ratios: readonly Ratio[]): Markup {
  const [width, bottom] = [560, ROW * ratios.length + 8];
  const left = 14 + 7 * ratios.reduce((most, { name }) => Math.max(most, short(name).length), 0);
  const scale = new Scale([1, ...ratios.flatMap(({ value, interval }) => interval ?? value)], left, width - 22, true);
  const rows = ratios.map(({ name, value, interval: [low, high] = [value, value] }, i) => {
    const [y, kind] = [ROW * i + 14, high < 1 ? 'good' : low > 1 ? 'bad' : 'faint'];
    const [from, to] = [scale.at(low), scale.at(high)];
    const bar = markup`<path class="${kind}" stroke="currentColor" d="M${from} ${y - 4}v8m0-4H${to}m0-4v8"/>`;
    const hint = `${name}: ${value.toFixed(4)}${low < high ? ` (${low.toFixed(4)} to ${high.toFixed(4)})` : ''}`;
    return markup`${label(left - 10, y + 4, 'end', short(name))}${bar}${dot(scale.at(value), y, kind, hint)}`;
  });
  return figure(title, width, bottom + 22, [
    xGrid(scale, 2, bottom),
    line('unit', scale.at(1), 2, scale.at(1), bottom),
    rows,
  ]);
}

export function sideBySide(plots: readonly Markup[]): Markup {
  return markup`<div class="plots">${plots}</div>`;
}
