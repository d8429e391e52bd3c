import { type Electrical, UNITLESS, type WireLoad } from '../../dialects/library/library.js';
import type { Statement } from './liberty-tree.js';
import { fail, number, numbers, text, unitOf } from './liberty-values.js';

function chosen(library: Statement, type: string): Statement | undefined {
  return library.groups([type]).find(({ value }) => value === text(library, `default_${type}`));
}

function wireOf(group: Statement, library: Statement, loadUnit: number, resistanceUnit: number): WireLoad {
  const lengths = group
    .attributes('fanout_length')
    .map((attribute): [number, number] => {
      const [sinks, length = -1] = numbers(attribute);
      return sinks >= 0 && length >= 0
        ? [sinks, length]
        : fail(attribute, "'fanout_length' needs a number of sinks and a length");
    })
    .toSorted((a, b) => a[0] - b[0]);
  const conditions = chosen(library, 'operating_conditions');
  const tree = conditions && text(conditions, 'tree_type');
  const resistance = number(group, 'resistance', resistanceUnit) ?? 0;
  return {
    capacitance: number(group, 'capacitance', loadUnit) ?? 0,
    resistance: tree === 'best_case_tree' ? 0 : resistance,
    lengths: lengths.length === 0 ? [[0, 0]] : lengths,
    slope: number(group, 'slope') ?? 0,
    isSerial: tree === 'worst_case_tree',
  };
}

export function electricalOf(library: Statement): Electrical {
  const loadUnit = unitOf(library, 'capacitive_load_unit', 'f', 1e-12);
  const [low, middle, high] = ['slew_lower', 'output', 'slew_upper'].map(
    (name, i) => number(library, `${name}_threshold_pct_rise`, 0.01) ?? UNITLESS.thresholds[i],
  );
  const derate = number(library, 'slew_derate_from_library') ?? 1;
  if (!(0 <= low && low < middle && middle < high && high <= 1 && derate > 0))
    fail(
      library,
      'the lower, output and upper thresholds must rise in that order from 0 to 100, and a slew must be derated by more than 0',
    );
  const groups = library.groups(['wire_load']);
  const resistanceUnit = unitOf(library, 'pulling_resistance_unit', 'ohm', 1e3);
  const wires = new Map(groups.map((group) => [group.value ?? '', wireOf(group, library, loadUnit, resistanceUnit)]));
  return {
    timeUnit: unitOf(library, 'time_unit', 's', 1e-9),
    loadUnit,
    resistanceUnit,
    voltage: number(library, 'nom_voltage', unitOf(library, 'voltage_unit', 'v', 1)) ?? 1,
    thresholds: [Math.max(low, 0.01), middle, Math.min(high, 0.99)],
    derate,
    wire: wires.get(text(library, 'default_wire_load') ?? ''),
    wires,
  };
}
