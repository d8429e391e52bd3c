/** The statements of a Liberty file. They are kept as the scanner's records, and become objects only when asked for. */
import { IntList } from '../../core/support/arrays.js';
import type { Location } from '../../core/support/errors.js';
import { COLUMN, COUNT, KIND, Kind, LINE, NAME, NEXT, VALUES } from './scanner/records.js';

const GROUP: number = Kind.Group;
const NUMBERS: number = Kind.Numbers;

export class Tree {
  readonly records = new IntList();
  readonly words: string[] = [];
  /** The numbers of each batch of records. */
  readonly batches: Float64Array[] = [];

  constructor(readonly file: string) {}

  /** The groups of one type that stand outside all others. */
  outermost(type: string): Statement[] {
    return this.select(0, this.records.length, true, [type]);
  }

  select(start: number, end: number, areGroups: boolean, names: readonly string[]): Statement[] {
    const { items } = this.records;
    const found: Statement[] = [];
    for (let at = start; at < end; at = items[at + NEXT]) {
      if ((items[at + KIND] === GROUP) === areGroups && names.includes(this.words[items[at + NAME]]))
        found.push(new Statement(this, at));
    }
    return found;
  }
}

/** An attribute or a group. */
export class Statement {
  constructor(
    private readonly tree: Tree,
    private readonly at: number,
  ) {}

  /** For a group, its type. */
  get name(): string {
    return this.tree.words[this.field(NAME)];
  }

  get location(): Location {
    return { file: this.tree.file, line: this.field(LINE), column: this.field(COLUMN) };
  }

  /** One for `name : value`, and any number for `name (a, b)`, which for a group are its names. None where `numbers` has them. */
  get values(): string[] {
    const values: string[] = [];
    const count = this.field(KIND) === NUMBERS ? 0 : this.field(COUNT);
    for (let i = 0; i < count; i++) values.push(this.tree.words[this.field(VALUES + i)]);
    return values;
  }

  /** The first of `values`. */
  get value(): string | undefined {
    return this.field(KIND) === NUMBERS || this.field(COUNT) === 0 ? undefined : this.tree.words[this.field(VALUES)];
  }

  /** The list of a table, if the scanner has read it. It is a view, and that of an index may be shared. */
  get numbers(): Float64Array | undefined {
    if (this.field(KIND) !== NUMBERS) return undefined;
    const start = this.field(VALUES + 1);
    return this.tree.batches[this.field(VALUES)].subarray(start, start + this.field(COUNT));
  }

  /** If so, they have the same values. */
  sharesWith(other: Statement): boolean {
    if (this.field(KIND) !== NUMBERS) return this.at === other.at;
    return (
      other.field(KIND) === NUMBERS &&
      other.field(COUNT) === this.field(COUNT) &&
      other.field(VALUES) === this.field(VALUES) &&
      other.field(VALUES + 1) === this.field(VALUES + 1)
    );
  }

  groups(types: readonly string[]): Statement[] {
    return this.tree.select(this.firstInside(), this.field(NEXT), true, types);
  }

  attributes(name: string): Statement[] {
    return this.tree.select(this.firstInside(), this.field(NEXT), false, [name]);
  }

  /** Of several with one name, the last counts. */
  attribute(name: string): Statement | undefined {
    const { records, words } = this.tree;
    const { items } = records;
    let found = -1;
    for (let at = this.firstInside(), end = this.field(NEXT); at < end; at = items[at + NEXT])
      if (items[at + KIND] !== GROUP && words[items[at + NAME]] === name) found = at;
    return found < 0 ? undefined : new Statement(this.tree, found);
  }

  private firstInside(): number {
    return this.at + VALUES + this.field(COUNT);
  }

  private field(place: number): number {
    return this.tree.records.items[this.at + place];
  }
}
