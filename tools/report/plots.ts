/** Plots as plain SVG, which needs no script, prints sharply and can be taken into a paper. */
import { type Markup, markup } from './html.js';
import { placeLabels } from './labels.js';

const MAX_LABEL = 34;
const MAX_NAMED = 20;
const ROW = 20;

const short = (text: string): string =>
  text.length > MAX_LABEL ? `${text.slice(0, 8)}…${text.slice(9 - MAX_LABEL)}` : text;
const rounded = (value: number): number => Math.round(10 * value) / 10;

/** Multiples of 1, 2 or 5 times a power of ten, which enclose the values. */
function linearTicks(least: number, most: number, areWhole: boolean): number[] {
  const span = most - least || Math.abs(most) / 10 || 1;
  const power = 10 ** Math.floor(Math.log10(span / 5));
  const step = Math.max(power * ([1, 2, 5].find((factor) => span / (factor * power) <= 5) ?? 10), Number(areWhole));
  const first = Math.floor(least / step);
  const length = Math.max(Math.ceil(most / step) - first, 1) + 1;
  return Array.from({ length }, (_, i) => Number(((first + i) * step).toPrecision(9)));
}

/** Powers of ten, and over a few of those also 2 and 5 times each. */
function logarithmicTicks(least: number, most: number): number[] {
  const [first, last] = [Math.floor(Math.log10(least)), Math.ceil(Math.log10(most))];
  const [factors, stride] = [most / least > 200 ? [1] : [1, 2, 5], Math.ceil((last - first) / 8)];
  const all = Array.from({ length: Math.ceil((last - first) / stride) + 1 }, (_, i) =>
    factors.map((factor) => Number(`${factor}e${first + stride * i}`)),
  ).flat();
  return all.filter((_, i) => (all[i + 1] ?? Infinity) > least && (all[i - 1] ?? 0) < most);
}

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
    this.ticks = isWide
      ? logarithmicTicks(least, most)
      : linearTicks(least, most, !isOfRatios && values.every(Number.isInteger));
    this.low = this.warp(this.ticks[0]);
    this.high = this.warp(this.ticks[this.ticks.length - 1]);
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
  /** The line joins only neighbours that count the same thing. */
  readonly unit?: string;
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
  const named = [...joined, ...points.filter(({ onLine }) => !onLine)].map(({ x, y, name }, i) => ({
    x: xs.at(x),
    y: ys.at(y),
    name: axes.areRatios === true && i < MAX_NAMED ? short(name) : undefined,
  }));
  const names = placeLabels(named, { left, right: width, top: 0, bottom }).flatMap((place, i) => {
    if (place === undefined) return [];
    const { x, y, name = '' } = named[i];
    const [end, middle] = [
      place.anchor === 'start' ? place.left : place.right,
      rounded((place.top + place.bottom) / 2),
    ];
    return [
      ...(place.isFar ? [line('unit', x, y, rounded(end), middle)] : []),
      label(rounded(end), rounded(middle + 4), place.anchor, name),
    ];
  });
  const path = joined.map(
    ({ x, y, unit }, i) => `${i > 0 && unit === joined[i - 1].unit ? 'L' : 'M'}${xs.at(x)} ${ys.at(y)}`,
  );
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
    markup`<path class="mark" fill="none" stroke="currentColor" d="${path}"/>`,
    points.map((point) => dot(xs.at(point.x), ys.at(point.y), point.onLine ? 'mark' : 'faint', hint(point))),
    names,
  ]);
}

export interface Ratio {
  readonly name: string;
  readonly value: number;
  readonly interval: readonly [number, number] | undefined;
  /** A second interval, which is drawn thick. */
  readonly narrow?: readonly [number, number];
}

/** A row for each ratio, which is grey if an interval of it includes 1. */
export function ratioPlot(title: string, ratios: readonly Ratio[]): Markup {
  const [width, bottom] = [560, ROW * ratios.length + 8];
  const left = 14 + 7 * ratios.reduce((most, { name }) => Math.max(most, short(name).length), 0);
  const scale = new Scale(
    [1, ...ratios.flatMap(({ value, interval, narrow = [] }) => [value, ...(interval ?? []), ...narrow])],
    left,
    width - 22,
    true,
  );
  const rows = ratios.map(({ name, value, interval: [low, high] = [value, value], narrow }, i) => {
    const ends = [low, high, ...(narrow ?? [])];
    const [y, kind] = [
      ROW * i + 14,
      ends.every((end) => end < 1) ? 'good' : ends.every((end) => end > 1) ? 'bad' : 'faint',
    ];
    const [from, to] = [scale.at(low), scale.at(high)];
    const bar = markup`<path class="${kind}" stroke="currentColor" d="M${from} ${y - 4}v8m0-4H${to}m0-4v8"/>`;
    const thick =
      narrow &&
      markup`<path class="${kind}" stroke="currentColor" stroke-width="5" opacity="0.55" d="M${scale.at(narrow[0])} ${y}H${scale.at(narrow[1])}"/>`;
    const hint = `${name}: ${value.toFixed(4)}${low < high ? ` (${low.toFixed(4)} to ${high.toFixed(4)})` : ''}`;
    return markup`${label(left - 10, y + 4, 'end', short(name))}${bar}${thick}${dot(scale.at(value), y, kind, hint)}`;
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
