/** Gates, attributes and parameters as Verilog text. */
import type { Annotation, Label } from '../../core/ir/design.js';
import { productsOf, RowMaker } from '../../dialects/netlist/functions.js';
import { Gate, isPlain, type Module, type Signal } from '../../dialects/netlist/module.js';
import type { NetNames } from '../names.js';
import { PRIMITIVES, VERILOG_NAMES } from './syntax.js';

const PRIMITIVE_NAMES = new Map([...PRIMITIVES].map(([name, [kind, inverted]]) => [2 * kind + inverted, name]));

export function identifier(name: string): string {
  return VERILOG_NAMES.spell?.(VERILOG_NAMES.legal(name) || '_') ?? name;
}

function valueText({ kind, value }: Annotation): string {
  if (kind !== 'string') return kind === 'bits' ? `${value.length}'b${value}` : value;
  const bytes = Buffer.from(value).toString('latin1');
  return `"${bytes.replace(/[^ -~]|["\\`]|(?<=\*)\)/g, (symbol) => `\\${symbol.charCodeAt(0).toString(8).padStart(3, '0')}`)}"`;
}

export function attributeText(label: Label | undefined): string {
  if (label === undefined || label.attributes.length === 0) return '';
  return `(* ${label.attributes.map((attribute) => `${identifier(attribute.name)} = ${valueText(attribute)}`).join(', ')} *) `;
}

export function parameterText({ parameters }: Label): string {
  return parameters.length === 0
    ? ''
    : ` #(${parameters.map((parameter) => `.${identifier(parameter.name)}(${valueText(parameter)})`).join(', ')})`;
}

export function parameterDeclaration(parameter: Annotation): string {
  return `  parameter ${identifier(parameter.name)} = ${parameter.kind === 'string' ? '""' : 0};\n`;
}

export class LogicText {
  private readonly rows: RowMaker;

  constructor(
    private readonly module: Module,
    private readonly nets: NetNames,
  ) {
    this.rows = new RowMaker(module);
  }

  signal(signal: Signal): string {
    return signal < 2 ? `1'b${signal}` : (signal & 1 ? '~' : '') + this.nets.of(signal >> 1);
  }

  /** The primitive that does what the gate does, if there is one and no operand is complemented. */
  primitiveOf(gate: number): string | undefined {
    const { module } = this;
    const operands = module.operandsOf(gate);
    const plain = operands.length > 0 && operands.every(isPlain);
    return plain ? PRIMITIVE_NAMES.get(2 * module.kindOf(gate) + module.inversionOf(gate)) : undefined;
  }

  expression(gate: number): string {
    const { module } = this;
    const kind = module.kindOf(gate);
    const operands = module.operandsOf(gate);
    const inverted = module.inversionOf(gate);
    if (kind <= Gate.Buffer) return this.signal(operands[0] ^ inverted);
    const texts = operands.map((signal) => this.signal(signal));
    if (kind === Gate.Mux) return negated(`${texts[0]} ? ${texts[1]} : ${texts[2]}`, inverted);
    if (kind < Gate.Mux)
      return negated(joined(texts, kind === Gate.And ? '&' : kind === Gate.Or ? '|' : '^'), inverted);
    const rows = this.rows.rowsOf(gate, false);
    const products = productsOf(rows, operands).map((signals) => {
      const factors = signals.map((signal) => this.signal(signal));
      return factors.length > 1 && rows.count > 1 ? `(${joined(factors, '&')})` : joined(factors, '&');
    });
    return negated(joined(products, '|'), rows.inverted);
  }
}

function negated(text: string, inverted: number): string {
  return inverted === 1 ? `~(${text})` : text;
}

/** Long runs are split by parentheses, since some readers recurse once for each operator. */
function joined(terms: readonly string[], operator: '&' | '|' | '^'): string {
  if (terms.length === 0) return operator === '&' ? "1'b1" : "1'b0";
  if (terms.length <= 32) return terms.join(` ${operator} `);
  const half = terms.length >> 1;
  return `(${joined(terms.slice(0, half), operator)}) ${operator}\n    (${joined(terms.slice(half), operator)})`;
}
