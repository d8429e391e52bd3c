/** The Yosys command that lowers a design to the cells that Gatefold reads. */
import { fileArgument, freeOutputName, hierarchyCommand, shellWord } from '../yosys-arguments.js';

/**
 * Unlike `synth`, these passes optimise nothing. That would recode state machines and choose unknown start values, and
 * so change what can be proved.
 */
const PASSES = 'fsm_map; memory_collect; memory_map; tribuf; techmap t:$lut %n; opt_clean';

/** Only the top module can have properties. */
const FLATTEN = 'setattr -unset keep_hierarchy; setattr -mod -unset keep_hierarchy; flatten';

export interface Lowering {
  readonly frontend: 'json' | 'rtlil';
  readonly flatten: boolean;
  readonly top: string | undefined;
}

/** For a script that has read a design and run `proc`. */
export function loweringScript(): string {
  return `${PASSES}; write_json ${freeOutputName('gates', '.json')}`;
}

export function loweringCommand(file: string, { frontend, flatten, top }: Lowering): string {
  const steps = [
    // `proc` takes the `z` out of a multiplexer that feeds a latch.
    ...(frontend === 'rtlil' ? ['tribuf; proc'] : []),
    ...(flatten ? [hierarchyCommand(top), FLATTEN] : []),
    loweringScript(),
  ];
  return `yosys -f ${frontend} -p ${shellWord(steps.join('; '))} ${fileArgument(file)}`;
}
