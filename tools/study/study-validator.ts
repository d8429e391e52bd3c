import { Ajv, type ValidateFunction } from 'ajv';
import { AJV_OPTIONS } from '../../core/flow/shape-validator.js';
import { STUDY_SCHEMA } from './schema.js';

/** The build replaces this module by the code that ajv generates for it. */
export const validateStudy: ValidateFunction = new Ajv(AJV_OPTIONS).compile(STUDY_SCHEMA);
