/** The relative placement of datapaths, as JSON and as the components of a DEF file. */
import { extname } from 'node:path';
import { InputError } from '../core/support/errors.js';

const VERSION = 1;
/** The grid of DEF, in its units. A library without LEF has no cell sizes, so the places are only relative. */
const UNITS_PER_MICRON = 1000;
const PITCH = 1000;

interface Component {
  /** An instance's name, or for a gate or a register that of its net. */
  readonly name: string;
  readonly type: string;
}

export interface PlacedCell extends Component {
  /** The net that it drives, if that has a name. */
  readonly net?: string;
  readonly slice: number;
  readonly stage: number;
  readonly column: number;
}

/** A slice is a row. A stage is one column or more. */
export interface Datapath {
  readonly slices: number;
  readonly stages: number;
  readonly columns: number;
  readonly cells: readonly PlacedCell[];
}

export interface Placement {
  readonly design: string;
  readonly datapaths: readonly Datapath[];
  readonly unplaced: readonly Component[];
}

/** A backslash takes away the meaning of a character. Nothing does that for white space. */
function defName(name: string): string {
  return name.replace(/[\s\p{Cc}]/gu, '_').replace(/[\\/[\]#;"()*%]|^[+-]/g, '\\$&') || '_';
}

/** The datapaths lie one above the other, and every second row is flipped, as rows of cells are. */
function defOf({ design, datapaths, unplaced }: Placement): string {
  let [rows, columns] = [0, 0];
  const placed = datapaths.flatMap(({ slices, columns: width, cells }) => {
    const first = rows;
    [rows, columns] = [rows + slices, Math.max(columns, width)];
    return cells.map((cell) => {
      const row = first + cell.slice;
      return { ...cell, place: `PLACED ( ${PITCH * cell.column} ${PITCH * row} ) ${row % 2 === 0 ? 'N' : 'FS'}` };
    });
  });
  const all = [...placed, ...unplaced.map((cell) => ({ ...cell, place: 'UNPLACED' }))];
  return [
    'VERSION 5.8 ;',
    'DIVIDERCHAR "/" ;',
    'BUSBITCHARS "[]" ;',
    `DESIGN ${defName(design)} ;`,
    `UNITS DISTANCE MICRONS ${UNITS_PER_MICRON} ;`,
    `DIEAREA ( 0 0 ) ( ${PITCH * Math.max(columns, 1)} ${PITCH * Math.max(rows, 1)} ) ;`,
    `COMPONENTS ${all.length} ;`,
    ...all.map(({ name, type, place }) => `  - ${defName(name)} ${defName(type)} + ${place} ;`),
    'END COMPONENTS',
    'END DESIGN\n',
  ].join('\n');
}

/** The extension picks the format. */
export function placementWriterFor(file: string): (placement: Placement) => string {
  const extension = extname(file).toLowerCase();
  if (extension === '.def') return defOf;
  if (extension === '.json')
    return (placement) =>
      `${JSON.stringify({ format: 'gatefold-placement', version: VERSION, ...placement }, undefined, 1)}\n`;
  throw new InputError('a placement is written as .json or .def', { file });
}
