import { Gate } from '../../dialects/netlist/module.js';
import type { NameRules } from '../names.js';

export const QUOTE = 0x22;
export const STAR = 0x2a;
export const SLASH = 0x2f;
export const BACKSLASH = 0x5c;
export const BACKTICK = 0x60;

/** 1 for each byte that a name may hold without being escaped. */
export const IN_NAME = new Uint8Array(256).map((_, byte) => Number(/[\w$]/.test(String.fromCharCode(byte))));

export function endOfName(bytes: Buffer, start: number): number {
  let end = start;
  while (IN_NAME[bytes[end]] === 1) end++;
  return end;
}

/** The reserved words of Verilog 2005. */
export const KEYWORDS: readonly string[] = `
  always and assign automatic begin buf bufif0 bufif1 case casex casez cell cmos config deassign default defparam design
  disable edge else end endcase endconfig endfunction endgenerate endmodule endprimitive endspecify endtable endtask event
  for force forever fork function generate genvar highz0 highz1 if ifnone incdir include initial inout input instance
  integer join large liblist library localparam macromodule medium module nand negedge nmos nor noshowcancelled not notif0
  notif1 or output parameter pmos posedge primitive pull0 pull1 pulldown pullup pulsestyle_ondetect pulsestyle_onevent
  rcmos real realtime reg release repeat rnmos rpmos rtran rtranif0 rtranif1 scalared showcancelled signed small specify
  specparam strong0 strong1 supply0 supply1 table task time tran tranif0 tranif1 tri tri0 tri1 triand trior trireg
  unsigned use uwire vectored wait wand weak0 weak1 while wire wor xnor xor`
  .trim()
  .split(/\s+/);

/** Reserved by SystemVerilog or by Icarus. They are names here, but are escaped when written. */
const LATER_KEYWORDS = `
  accept_on alias always_comb always_ff always_latch assert assume before bind bins binsof bit bool break byte chandle
  checker class clocking const constraint context continue cover covergroup coverpoint cross dist do endchecker endclass
  endclocking endgroup endinterface endpackage endprogram endproperty endsequence enum eventually expect export extends
  extern final first_match foreach forkjoin global iff ignore_bins illegal_bins implements implies import inside int
  interconnect interface intersect join_any join_none let local logic longint matches modport nettype new nexttime null
  package packed priority program property protected pure rand randc randcase randsequence ref reject_on restrict return
  s_always s_eventually s_nexttime s_until s_until_with sequence shortint shortreal soft solve static string strong struct
  super sync_accept_on sync_reject_on tagged this throughout timeprecision timeunit type typedef union unique unique0
  until until_with untyped var virtual void wait_order weak wildcard with within wone wreal`
  .trim()
  .split(/\s+/);

const RESERVED = new Set([...KEYWORDS, ...LATER_KEYWORDS]);

export const VERILOG_NAMES: NameRules = {
  format: 'Verilog',
  distinctPorts: true,
  // Preprocessors act on backticks, quotes and comment marks even inside an escaped name.
  legal: (name) => name.replace(/[^!-~]|[`"]|(?<=\/)[/*]/g, '_'),
  illegal: /[^\n!-~]|[`"]|\/[/*]/,
  spell: (name) => (/^[A-Za-z_][\w$]*$/.test(name) && !RESERVED.has(name) ? name : `\\${name} `),
};

/** Each primitive's kind and inversion. */
export const PRIMITIVES: ReadonlyMap<string, readonly [Gate, number]> = new Map([
  ['and', [Gate.And, 0]],
  ['nand', [Gate.And, 1]],
  ['or', [Gate.Or, 0]],
  ['nor', [Gate.Or, 1]],
  ['xor', [Gate.Xor, 0]],
  ['xnor', [Gate.Xor, 1]],
  ['buf', [Gate.Buffer, 0]],
  ['not', [Gate.Buffer, 1]],
]);
