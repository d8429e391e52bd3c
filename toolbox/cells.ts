/** Cell libraries, networks of cells, and costs for mapping to them. */
export { cell } from '../dialects/cell/cell.js';
export { type CellMatch, defineCellCost } from './cells/costs.js';
export { type CellLibrary, type InputPin, type LibraryCell, libraryOf, type OutputPin } from './cells/library.js';
export { type MappedDesign, mappedDesignOf, type MappedDesignOptions } from './cells/mapped-design.js';
