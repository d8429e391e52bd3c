import { readdirSync, readFileSync } from 'node:fs';
import type { FlowDocument } from '../core/flow/document.js';
import { parseYamlFlow } from '../core/flow/yaml-flow.js';

const directory = new URL('../pipelines/', import.meta.url);

/** The flows in pipelines/, by name. The build replaces this module by its value, so running them parses no YAML. */
export const SHIPPED_FLOWS: Readonly<Record<string, FlowDocument>> = Object.fromEntries(
  readdirSync(directory)
    .filter((file) => file.endsWith('.yaml'))
    .toSorted()
    .map((file) => [file.replace(/\.yaml$/, ''), parseYamlFlow(readFileSync(new URL(file, directory)), file).document]),
);
