import type { Scalar } from '../pass/options.js';
import type { Location } from '../support/errors.js';

export const FLOW_VERSION = 1;

export const METRICS = ['size', 'depth', 'area', 'delay', 'literals'] as const;
export const USUAL_METRICS: readonly Metric[] = ['size', 'depth'];
export type Metric = (typeof METRICS)[number];

/** A string that starts with `$` names a parameter; `$$` stands for a plain dollar sign. */
export type Settings = Readonly<Record<string, Scalar>>;

export interface CallDocument {
  /** A shipped flow, or a file relative to the calling one. */
  readonly name: string;
  readonly params?: Settings;
}

export interface RepeatDocument {
  readonly until?: 'no-gain';
  readonly max?: Scalar;
  readonly by?: Metric | readonly Metric[];
  readonly steps: readonly StepDocument[];
}

export interface BestOfDocument {
  readonly until?: 'met';
  readonly by?: Metric | readonly Metric[];
  readonly branches: readonly (readonly StepDocument[])[];
}

export interface SearchDocument {
  readonly effort?: Scalar;
  readonly moves: readonly (readonly StepDocument[])[];
}

/** The settings of a step that holds steps: its options, and its lists under the key that it declares. */
export interface HolderDocument {
  readonly [key: string]: Scalar | readonly StepDocument[] | readonly (readonly StepDocument[])[];
}

/** A name, or a mapping from one name to its settings. */
export type StepDocument =
  | string
  | Readonly<
      Record<
        string,
        string | Settings | HolderDocument | CallDocument | RepeatDocument | BestOfDocument | SearchDocument | null
      >
    >;

/** A flow as the user wrote it, with the shape that the schema demands. Names and values are not checked yet. */
export interface FlowDocument {
  readonly version?: number | string;
  readonly name?: string;
  readonly description?: string;
  readonly levels?: string;
  readonly hierarchy?: 'flatten' | 'keep';
  readonly params?: Settings;
  readonly plugins?: readonly string[];
  readonly steps: readonly StepDocument[];
}

/** The keys and indices that lead to a part of a document. */
export type Path = readonly (string | number)[];

export interface FlowSource {
  readonly document: FlowDocument;
  /** What relative paths in it start from. */
  readonly directory: string;
  /** Where the value at `path`, or its key, was written. */
  readonly locate: (path: Path, part?: 'key' | 'value') => Location;
}
