import type { Trigger } from '../../core/ir/design.js';
import type { NameRules } from '../names.js';

export const TRIGGER_CODES: Readonly<Record<Trigger, string>> = {
  rising: 're',
  falling: 'fe',
  high: 'ah',
  low: 'al',
  asynchronous: 'as',
};

export const BLIF_NAMES: NameRules = {
  format: 'BLIF',
  // White space ends a name, '#' begins a comment, '=' ends a pin, a last backslash continues the line, and NIL is no net.
  legal: (name) => (name === 'NIL' ? 'NIL_' : name.replace(/[\s#=\p{Cc}]|\\$/gu, '_')),
  illegal: /[^\n!-~]|[#=]|\\$|^NIL$/m,
};
