import { Ajv, type Options, type ValidateFunction } from 'ajv';
import { flowSchema } from './schema.js';

export const AJV_OPTIONS: Options = { allErrors: true, verbose: true, allowUnionTypes: true, strictTypes: false };

/** Compiling takes ajv about 300 ms, so the build replaces this module by the code that ajv generates for it. */
export const validateShape: ValidateFunction = new Ajv(AJV_OPTIONS).compile(flowSchema());
